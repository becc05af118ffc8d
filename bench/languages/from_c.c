/* The whole Poisson job, with the density of problems.hpp as a C callback. */

#include <greenleaf/greenleaf.h>
#include <math.h>

static const double pi = 3.14159265358979323846;

struct problem {
    int neutral;
    int n_shells;
    const double* shells; /* For each: its place, exponent and charge. */
};

static int density(size_t n_points, const double* points, double* values, void* user) {
    const struct problem* problem = user;
    for (size_t n = 0; n < n_points; ++n) {
        const double* x = points + 3 * n;
        double sum = 0;
        for (const double* s = problem->shells; s < problem->shells + 5 * problem->n_shells; s += 5) {
            const double a = s[3];
            const double t =
                a * ((s[0] - x[0]) * (s[0] - x[0]) + (s[1] - x[1]) * (s[1] - x[1]) + (s[2] - x[2]) * (s[2] - x[2]));
            if (t < 60) sum += (problem->neutral ? a * (6 - 4 * t) : s[4] * a / pi * sqrt(a / pi)) * exp(-t);
        }
        values[n] = sum;
    }
    return 0;
}

double whole_job_from_c(int neutral, int n_shells, const double* shells, const char* features) {
    struct problem problem = {neutral, n_shells, shells};
    const double lower[] = {0, 0, 0};
    const double upper[] = {1, 1, 1};
    double value = NAN;
    greenleaf_space* space = NULL;
    greenleaf_source* source = NULL;
    greenleaf_operator* poisson = NULL;
    greenleaf_function* result = NULL;
    greenleaf_space_create(3, lower, upper, "{\"tolerance\": 1e-6}", &space);
    greenleaf_source_from_callback(space, density, &problem, features, &source);
    greenleaf_operator_create(space, "{\"kind\": \"poisson\"}", &poisson);
    greenleaf_operator_apply(poisson, source, "{\"max_threads\": 1}", &result);
    greenleaf_function_integral(result, &value);
    greenleaf_destroy(result);
    greenleaf_destroy(poisson);
    greenleaf_destroy(source);
    greenleaf_destroy(space);
    return value;
}
