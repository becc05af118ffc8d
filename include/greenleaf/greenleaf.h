/* Greenleaf's C interface, in C99.
 *
 * Handles   No handle but an accelerator changes, so threads may share one. It keeps alive what it was made from. Give
 *           each to greenleaf_destroy once. A call that fails sets the handles that it would have made to NULL.
 * Options   A JSON object as text, or NULL for the defaults. Where a call says "execution", its keys are
 *           "max_threads" (0, the default, is all), "serial_callable" (true enters callbacks one at a time), and
 *           "tolerance" and "absolute_tolerance" (for this call, in place of the space's).
 * Sets      An array of at least one handle. Results need an array of their own. A matrix has a row for each function
 *           of the first set.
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
typedef struct greenleaf_molecule greenleaf_molecule;
typedef struct greenleaf_accelerator greenleaf_accelerator;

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

/* A crystal's cell in 2D or 3D. `vectors` holds one lattice vector after the other. Options: the same, and "origin".
 * "boundary" has an entry for each vector, and is "periodic" by default. */
greenleaf_status greenleaf_space_create_cell(int dimension, const double* vectors, const char* options,
                                             greenleaf_space** space);

/* Sources, each for use in one space */

/* `user` must outlive the source. Options: "features", a list of {"at": point, "width": number} for narrow peaks. */
greenleaf_status greenleaf_source_from_callback(const greenleaf_space* space, greenleaf_callback callback, void* user,
                                                const char* options, greenleaf_source** source);

/* `json` is a job's "source": a formula, Gaussians, a file or a sum. Options: a job's "define", and execution. */
greenleaf_status greenleaf_source_from_json(const greenleaf_space* space, const char* json, const char* options,
                                            greenleaf_source** source);

/* The smooth interpolant of a grid's values, which are copied. Options: "array_order". */
greenleaf_status greenleaf_source_from_samples(const greenleaf_space* space, const size_t* shape, const double* values,
                                               const char* options, greenleaf_source** source);

/* This one may also be projected in another space on the same box. */
greenleaf_status greenleaf_source_from_function(const greenleaf_function* function, greenleaf_source** source);

/* The pointwise product, which is resolved only as far as its use needs. */
greenleaf_status greenleaf_source_times(const greenleaf_source* factor, const greenleaf_function* function,
                                        greenleaf_source** source);

/* The sum of factors[i] * terms[i], likewise. */
greenleaf_status greenleaf_source_sum(size_t n_terms, const double* factors, greenleaf_source* const* terms,
                                      greenleaf_source** source);

/* Options: execution. */
greenleaf_status greenleaf_project(const greenleaf_space* space, const greenleaf_source* source, const char* options,
                                   greenleaf_function** result);

/* Operators */

/* `json` is a job's "operator", such as {"kind": "helmholtz", "mu": 2}. */
greenleaf_status greenleaf_operator_create(const greenleaf_space* space, const char* json, greenleaf_operator** op);

/* Options: execution. */
greenleaf_status greenleaf_operator_apply(const greenleaf_operator* op, const greenleaf_source* source,
                                          const char* options, greenleaf_function** result);

/* `values` has two entries for each axis, for its lower and its upper wall. Each is a formula or a callback for the
 * result's value on a Dirichlet wall or its outward slope on a Neumann wall. Any of them, and `source`, may be NULL for
 * zero. Options: execution. */
greenleaf_status greenleaf_operator_apply_with_walls(const greenleaf_operator* op, const greenleaf_source* source,
                                                     greenleaf_source* const* values, const char* options,
                                                     greenleaf_function** result);

/* The result's gradient. `components` has room for one handle for each axis. Options: execution. */
greenleaf_status greenleaf_operator_gradient(const greenleaf_operator* op, const greenleaf_source* source,
                                             const char* options, greenleaf_function** components);

/* Solves -div(permittivity grad u) + screening * u = source. `screening` and `reaction_energy` may be NULL.
 * Options: "ions" and "scale" as in a job, and execution. */
greenleaf_status greenleaf_solve_dielectric(const greenleaf_space* space, const greenleaf_source* permittivity,
                                            const greenleaf_source* screening, const greenleaf_source* source,
                                            const char* options, greenleaf_function** result, double* reaction_energy);

/* Plans: a density's array in, its potential's array and its energy out */

/* Options: those of a space, "array_order", and "operator", by default {"kind": "coulomb"}. */
greenleaf_status greenleaf_grid_plan_create(int dimension, const double* lower, const double* upper,
                                            const size_t* shape, const char* options, greenleaf_grid_plan** plan);

/* The same for a grid along the vectors of a cell. */
greenleaf_status greenleaf_grid_plan_create_cell(int dimension, const double* vectors, const size_t* shape,
                                                 const char* options, greenleaf_grid_plan** plan);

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

/* The mean over the planes across axis or cell vector 0, 1 or 2, as a function in 1D of the height. Options: execution.
 */
greenleaf_status greenleaf_function_plane_average(const greenleaf_function* function, int axis, const char* options,
                                                  greenleaf_function** result);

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

/* Sets of functions. Options: execution. */

greenleaf_status greenleaf_project_each(const greenleaf_space* space, size_t count, greenleaf_source* const* sources,
                                        const char* options, greenleaf_function** results);

/* Each operator on its own source. An operator may stand in the list more than once. */
greenleaf_status greenleaf_apply_each(size_t count, greenleaf_operator* const* operators,
                                      greenleaf_source* const* sources, const char* options,
                                      greenleaf_function** results);

/* The integrals of left[i] * between * right[j]. `between` may have poles, or be NULL. */
greenleaf_status greenleaf_inner_products(size_t n_left, greenleaf_function* const* left,
                                          const greenleaf_source* between, size_t n_right,
                                          greenleaf_function* const* right, const char* options, double* matrix);

/* Half the integrals of the products of the gradients. */
greenleaf_status greenleaf_kinetic_matrix(size_t count, greenleaf_function* const* functions, const char* options,
                                          double* matrix);

/* Result j is the sum of functions[i] * factors[i][j], truncated to the tolerance. */
greenleaf_status greenleaf_combine(size_t count, greenleaf_function* const* functions, size_t n_results,
                                   const double* factors, const char* options, greenleaf_function** results);

/* The nearest orthonormal set. */
greenleaf_status greenleaf_orthonormalize(size_t count, greenleaf_function* const* functions, const char* options,
                                          greenleaf_function** results);

/* A function of the functions' values. The callback gets a row with one value of each function in place of a point. */
greenleaf_status greenleaf_map(size_t count, greenleaf_function* const* functions, greenleaf_callback callback,
                               void* user, const char* options, greenleaf_function** result);

/* Anderson's method, for one iteration towards a fixed point and one thread at a time. 6 steps are usual. */
greenleaf_status greenleaf_accelerator_create(int n_steps_kept, greenleaf_accelerator** accelerator);

/* Records that a step took `before` to `after`, and gives where to start the next. */
greenleaf_status greenleaf_accelerator_next(greenleaf_accelerator* accelerator, size_t count,
                                            greenleaf_function* const* before, greenleaf_function* const* after,
                                            const char* options, greenleaf_function** results);

/* Molecules, in bohr and hartree. docs/molecules.md gives the order and the norms of a shell's functions. */

/* Reads a Molden, an fchk or an XYZ file. Options: "charge", "nuclear_charges", "density" and "units" as in a job,
 * and execution. */
greenleaf_status greenleaf_molecule_read(const char* path, const char* options, greenleaf_molecule** molecule);

/* `basis` is {"atoms": [{"number", "at", "charge"}], "shells": [{"atom", "angular_momentum", "spherical", "exponents",
 * "coefficients"}]}. The arrays have a row or an entry for each orbital: first those of spin alpha, or of both spins,
 * and then `n_beta` more. Options: execution. */
greenleaf_status greenleaf_molecule_create(const char* basis, size_t n_orbitals, size_t n_beta,
                                           const double* coefficients, const double* occupations, const char* options,
                                           greenleaf_molecule** molecule);

/* From the density matrix of all electrons or, unless `beta_density` is NULL, of spin alpha. Options: execution. */
greenleaf_status greenleaf_molecule_from_density(const char* basis, const double* density, const double* beta_density,
                                                 const char* options, greenleaf_molecule** molecule);

/* Any of these may be NULL. The corners are those of a box in which bound orbitals have died away. */
greenleaf_status greenleaf_molecule_properties(const greenleaf_molecule* molecule, double* n_electrons,
                                               double* nuclear_repulsion, double* lower, double* upper);

/* Its density, for any space. Options: "orbital", "spin" and "with_nuclei" as in a job, and execution. */
greenleaf_status greenleaf_molecule_source(const greenleaf_molecule* molecule, const char* options,
                                           greenleaf_source** source);

/* A smooth step around its atoms, for any space. Options: those of a job's "cavity". */
greenleaf_status greenleaf_molecule_cavity(const greenleaf_molecule* molecule, const char* options,
                                           greenleaf_source** source);

/* Minus the sum of Z / |x - R|, for any space. */
greenleaf_status greenleaf_molecule_nuclear_potential(const greenleaf_molecule* molecule, greenleaf_source** source);

/* Its most occupied orbitals or, if it has none, a guess from its free atoms. Options: execution. */
greenleaf_status greenleaf_molecule_starting_orbitals(const greenleaf_molecule* molecule, const greenleaf_space* space,
                                                      size_t count, const char* options, greenleaf_function** orbitals);

/* The electrostatic potential of nuclei and electrons. `report` may be NULL; its JSON has "error_estimate" and
 * "warnings". Options: execution, whose "absolute_tolerance" is by default 1e-5, and "output", an entry of a job's
 * "outputs". */
greenleaf_status greenleaf_molecule_esp(const greenleaf_molecule* molecule, size_t n_points, const double* points,
                                        const char* options, double* values, greenleaf_report** report);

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
