#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "arguments.hpp"
#include "spec/json.hpp"

// The commands esp, scf and solvation stand for jobs, and their options for keys.

namespace greenleaf::program {

struct JobOption {
    enum class Form { text, flag, per_atom, numbers };
    std::string_view name;
    std::string key;  ///< A JSON pointer into the job or, after "/output", into each output.
    Form form = Form::text;
};

std::string task_of(Command command);
std::vector<JobOption> job_options(Command command);
internal::spec::Json molecule_job(const Arguments& arguments);

}  // namespace greenleaf::program
