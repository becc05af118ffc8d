#pragma once

#include <span>
#include <string>
#include <string_view>

#include "job/run/run.hpp"

namespace greenleaf::internal::job {

/// The few lines that the program prints for a reader.
std::string summary_of(const Job& job, const Outcome& outcome);

/// The summary's first lines, which give the files read, the domain, the operator and the accuracy.
std::string describe_problem(const Job& job);

// Tasks make their own lines with these.

std::string summary_line(std::string_view label, std::string_view text);
std::string counted(std::size_t n, std::string_view one, std::string_view many);
std::string summarise_trees(const Job& job, std::string_view label, std::span<const Field> components);

std::string describe_number(Complex number, bool is_complex, int digits);

/// One digit more than the tolerance promises.
int digits_for(const Job& job);

}  // namespace greenleaf::internal::job
