/* The potential of a unit Gaussian charge, which is erf(r)/r, from a callback. */

#include <greenleaf/greenleaf.h>
#include <math.h>
#include <stdio.h>

static int gaussian(size_t n_points, const double* points, double* values, void* user) {
    const double exponent = *(const double*)user;
    const double height = pow(exponent / acos(-1), 1.5);
    for (size_t n = 0; n < n_points; ++n) {
        const double* x = points + 3 * n;
        values[n] = height * exp(-exponent * (x[0] * x[0] + x[1] * x[1] + x[2] * x[2]));
    }
    return 0;
}

int main(void) {
    const double lower[] = {-8, -8, -8};
    const double upper[] = {8, 8, 8};
    const double point[] = {0, 0, 1};
    double exponent = 1;
    double value = 0;
    greenleaf_space* space = NULL;
    greenleaf_source* density = NULL;
    greenleaf_operator* coulomb = NULL;
    greenleaf_function* potential = NULL;

    if (greenleaf_space_create(3, lower, upper, "{\"tolerance\": 1e-5, \"norm\": \"max\"}", &space) ||
        greenleaf_source_from_callback(space, gaussian, &exponent, NULL, &density) ||
        greenleaf_operator_create(space, "{\"kind\": \"coulomb\"}", &coulomb) ||
        greenleaf_operator_apply(coulomb, density, NULL, &potential) ||
        greenleaf_function_evaluate(potential, 1, point, NULL, &value)) {
        fprintf(stderr, "%s\n", greenleaf_last_error());
    }
    greenleaf_destroy(potential);
    greenleaf_destroy(coulomb);
    greenleaf_destroy(density);
    greenleaf_destroy(space);

    printf("The potential at r = 1 is %.6f.\n", value);
    return fabs(value - erf(1)) < 2e-5 ? 0 : 1;
}
