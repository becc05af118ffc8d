/* Greenleaf's C interface, in C99.
 *
 * Handles   A handle never changes, so threads may share it. It keeps alive what it was made from. Give each to
 *           greenleaf_destroy once. A call that fails sets the handles that it would have made to NULL.
 * Options   A JSON object as text, or NULL for the defaults. Where a call says "execution", its keys are
 *           "max_threads" (0, the default, is all) and "serial_callable" (true enters callbacks one at a time).
 * Points    An array with a row of `dimension` coordinates for each point.
 * Grids     They span the box evenly, with both ends of each axis except the upper end of a periodic one. The last
 *           axis runs fastest, or the first under the option "array_order": "fortran".
 */
#ifndef GREENLEAF_GREENLEAF_H
#define GREENLEAF_GREENLEAF_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif
#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

typedef enum greenleaf_status {
    GREENLEAF_OK = 0,
    GREENLEAF_SYSTEM_ERROR = 1,    /* Such as a full disk. */
    GREENLEAF_INPUT_ERROR = 2,     /* Also a null handle, or one of another kind. */
    GREENLEAF_TOLERANCE_ERROR = 3, /* The tolerance cannot be met within the limits or the memory. */
    GREENLEAF_CANCELLED = 4        /* A callback returned other than 0. */
} greenleaf_status;

typedef struct greenleaf_space greenleaf_space;
typedef struct greenleaf_source greenleaf_source;
typedef struct greenleaf_function greenleaf_function;
typedef struct greenleaf_operator greenleaf_operator;
typedef struct greenleaf_grid_plan greenleaf_grid_plan;
typedef struct greenleaf_report greenleaf_report;

/* Writes the value at each point and returns 0; anything else stops the call. Many threads enter it at once. */
typedef int (*greenleaf_callback)(size_t n_points, const double* points, double* values, void* user);

/* As "major.minor.patch". */
const char* greenleaf_version(void);

/* Why this thread's last failed call failed. The text lasts until another call fails on this thread. */
const char* greenleaf_last_error(void);

/* Takes a handle of any kind. NULL is ignored. */
greenleaf_status greenleaf_destroy(void* handle);

/* Spaces */

/* Options: "boundary", "tolerance", "absolute_tolerance", "norm", "order", "max_depth" and "max_memory_gb". */
greenleaf_status greenleaf_space_create(int dimension, const double* lower, const double* upper, const char* options,
                                        greenleaf_space** space);

/* Sources, each for use in one space */

/* `user` must outlive the source. Options: "features", a list of {"at": point, "width": number} for narrow peaks. */
greenleaf_status greenleaf_source_from_callback(const greenleaf_space* space, greenleaf_callback callback, void* user,
                                                const char* options, greenleaf_source** source);

/* `json` is a job's "source": a formula, Gaussians or a file. Options: a job's "define", and execution. */
greenleaf_status greenleaf_source_from_json(const greenleaf_space* space, const char* json, const char* options,
                                            greenleaf_source** source);

/* The smooth interpolant of a grid's values, which are copied. Options: "array_order". */
greenleaf_status greenleaf_source_from_samples(const greenleaf_space* space, const size_t* shape, const double* values,
                                               const char* options, greenleaf_source** source);

/* This one may also be projected in another space on the same box. */
greenleaf_status greenleaf_source_from_function(const greenleaf_function* function, greenleaf_source** source);

/* Options: execution. */
greenleaf_status greenleaf_project(const greenleaf_space* space, const greenleaf_source* source, const char* options,
                                   greenleaf_function** result);

/* Operators */

/* `json` is a job's "operator", such as {"kind": "helmholtz", "mu": 2}. */
greenleaf_status greenleaf_operator_create(const greenleaf_space* space, const char* json, greenleaf_operator** op);

/* Options: execution. */
greenleaf_status greenleaf_operator_apply(const greenleaf_operator* op, const greenleaf_source* source,
                                          const char* options, greenleaf_function** result);

/* The result's gradient. `components` has room for one handle for each axis. Options: execution. */
greenleaf_status greenleaf_operator_gradient(const greenleaf_operator* op, const greenleaf_source* source,
                                             const char* options, greenleaf_function** components);

/* Plans: a density's array in, its potential's array and its energy out */

/* Options: those of a space, "array_order", and "operator", by default {"kind": "coulomb"}. */
greenleaf_status greenleaf_grid_plan_create(int dimension, const double* lower, const double* upper,
                                            const size_t* shape, const char* options, greenleaf_grid_plan** plan);

/* `potential` may be `density`. `energy` is half of the integral of their product. `result` is the potential as a
 * function, with its estimate and its warnings. Either of those two may be NULL. Options: execution. */
greenleaf_status greenleaf_grid_plan_apply(const greenleaf_grid_plan* plan, const double* density, const char* options,
                                           double* potential, double* energy, greenleaf_function** result);

/* Functions. Those of one call must share a space. */

greenleaf_status greenleaf_function_dimension(const greenleaf_function* function, int* dimension);

/* Options: execution. */
greenleaf_status greenleaf_function_evaluate(const greenleaf_function* function, size_t n_points, const double* points,
                                             const char* options, double* values);

greenleaf_status greenleaf_function_integral(const greenleaf_function* function, double* integral);

/* The integral of the product. */
greenleaf_status greenleaf_function_dot(const greenleaf_function* first, const greenleaf_function* second, double* dot);

/* first_factor * first + second_factor * second. Options: execution. */
greenleaf_status greenleaf_function_add(double first_factor, const greenleaf_function* first, double second_factor,
                                        const greenleaf_function* second, const char* options,
                                        greenleaf_function** result);

/* Options: execution. */
greenleaf_status greenleaf_function_multiply(const greenleaf_function* first, const greenleaf_function* second,
                                             const char* options, greenleaf_function** result);

/* The estimated error relative to the function's norm, or NaN if it has none, as a loaded one does. `part` is NULL for
 * the whole, or a name from a job's "error_parts". */
greenleaf_status greenleaf_function_error_estimate(const greenleaf_function* function, const char* part,
                                                   double* estimate);

/* The estimated absolute error of the value at each point, or NaN likewise. */
greenleaf_status greenleaf_function_error_at(const greenleaf_function* function, size_t n_points, const double* points,
                                             double* errors);

/* What casts doubt on the function, a line for each, or "". The text lasts as long as the handle. */
greenleaf_status greenleaf_function_warnings(const greenleaf_function* function, const char** text);

/* `json` is an entry of a job's "outputs", such as {"file": "v.cube", "points": 80}. Options: execution. */
greenleaf_status greenleaf_function_save(const greenleaf_function* function, const char* json, const char* options);

/* Reads a .glf file. Options: execution. */
greenleaf_status greenleaf_function_load(const char* path, const char* options, greenleaf_function** function);

/* Jobs */

/* Paths in `job` are relative to `folder`, or if that is NULL to the working directory. Options: execution. */
greenleaf_status greenleaf_run_job(const char* job, const char* folder, const char* options, greenleaf_report** report);

/* The text lasts as long as the handle. */
greenleaf_status greenleaf_report_json(const greenleaf_report* report, const char** json);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif
#ifdef __cplusplus
}
#endif

#endif
