#pragma once

#include <stdexcept>

#include "greenleaf/export.hpp"

namespace greenleaf {

/// The base of all that Greenleaf itself throws. Thrown as such for a failure of the system, such as a full disk.
class GREENLEAF_API Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// Bad input. The message names the cause and what would be accepted.
class GREENLEAF_API InputError : public Error {
public:
    using Error::Error;
};

/// The tolerance cannot be met within the limits, or there is no solution. The message says what to change.
class GREENLEAF_API ToleranceError : public Error {
public:
    using Error::Error;
};

/// The call was stopped through its stop token, or the application cancelled the TBB group that it ran in.
class GREENLEAF_API Cancelled : public Error {
public:
    using Error::Error;
};

}  // namespace greenleaf
