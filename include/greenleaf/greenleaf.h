/* Greenleaf's C interface, in C99. The Fortran module is generated from this file, and from the sentences "Sizes:"
 * and "May be NULL:" in its comments.
 *
 * Handles   No handle but an accelerator changes, so threads may share one. It keeps alive what it was made from. Give
 *           each to greenleaf_destroy once. A call that fails sets the handles that it would have made to NULL.
 * Options   A JSON object as text, or NULL for the defaults. Unless a call lists its options, they are those of
 *           execution: "max_threads" (0, the default, is all), "serial_callable" (true enters callbacks one at a
 *           time), and "tolerance" and "absolute_tolerance" (for this call, in place of the space's).
 * Sizes     a[m][n] is m rows of n entries, such as points, and a[m, n] is a matrix that is stored row by row. An
 *           array of handles has at least one, and results need an array of their own.
 * Grids     They span the box evenly, with both ends of each axis except the upper end of a periodic one. The last
 *           axis runs fastest, or the first under the option "array_order": "fortran".
 * Text      Text that a call gives lasts as long as the handle that it came from.
 */
#ifndef GREENLEAF_GREENLEAF_H
#define GREENLEAF_GREENLEAF_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
#include <complex>
typedef std::complex<double> greenleaf_complex;
extern "C" {
#else
typedef double _Complex greenleaf_complex;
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
typedef struct greenleaf_complex_function greenleaf_complex_function;

/* Writes the value at each point and returns 0; anything else stops the call. Many threads enter it at once. */
typedef int (*greenleaf_callback)(size_t n_points, const double* points, double* values, void* user);
typedef void (*greenleaf_release)(void* user);

/* As "major.minor.patch". */
const char* greenleaf_version(void);

/* Why this thread's last failed call failed. The text lasts until another call fails on this thread. */
const char* greenleaf_last_error(void);

/* Takes a handle of any kind. NULL is ignored. */
greenleaf_status greenleaf_destroy(void* handle);

/* Takes a space, a source, a function, an operator or a plan. */
greenleaf_status greenleaf_dimension(const void* handle, int* dimension);

/* Spaces */

/* Options: "boundary", "bloch", "tolerance", "absolute_tolerance", "norm", "order", "max_depth" and "max_memory_gb".
 * Sizes: lower[dimension], upper[dimension]. */
greenleaf_status greenleaf_space_create(int dimension, const double* lower, const double* upper, const char* options,
                                        greenleaf_space** space);

/* A crystal's cell in 2D or 3D. Options: the same, and "origin". "boundary" has an entry for each vector, and is
 * "periodic" by default. Sizes: vectors[dimension][dimension]. */
greenleaf_status greenleaf_space_create_cell(int dimension, const double* vectors, const char* options,
                                             greenleaf_space** space);

/* As a job's "domain". */
greenleaf_status greenleaf_space_domain(const greenleaf_space* space, greenleaf_report** report);

/* The other options, with the order and the limits that were chosen. */
greenleaf_status greenleaf_space_accuracy(const greenleaf_space* space, greenleaf_report** report);

/* The unit vectors of the axes along which leaves lie. They are x, y and z, except in some cells.
 * Sizes: frame[dimension][dimension]. */
greenleaf_status greenleaf_space_frame(const greenleaf_space* space, double* frame);

/* Sources. One that is made with a space is for that space alone. */

/* `user` must outlive the source and those made from it. Options: "features", a list of {"at": point, "width": number}
 * for narrow peaks. */
greenleaf_status greenleaf_source_from_callback(const greenleaf_space* space, greenleaf_callback callback, void* user,
                                                const char* options, greenleaf_source** source);

/* The same, but `release` is called once nothing needs `user` any more, also if this call fails. */
greenleaf_status greenleaf_source_from_callback_in_full(const greenleaf_space* space, greenleaf_callback callback,
                                                        void* user, greenleaf_release release, const char* options,
                                                        greenleaf_source** source);

/* `json` is a job's "source": a formula, Gaussians, a file or a sum. Options: a job's "define", and execution. */
greenleaf_status greenleaf_source_from_json(const greenleaf_space* space, const char* json, const char* options,
                                            greenleaf_source** source);

/* The smooth interpolant of a grid's values, which are copied. Options: "array_order".
 * Sizes: counts[dimension], values[n_values]. */
greenleaf_status greenleaf_source_from_samples(const greenleaf_space* space, const size_t* counts, const double* values,
                                               const char* options, greenleaf_source** source);

/* Options: the keys beside a job's "file", and execution. */
greenleaf_status greenleaf_source_from_file(const char* path, const char* options, greenleaf_source** source);

/* Point charges, for greenleaf_apply_at. Sizes: points[n_points][dimension], charges[n_points]. */
greenleaf_status greenleaf_source_from_points(int dimension, size_t n_points, const double* points,
                                              const double* charges, greenleaf_source** source);

/* Those in an array's file, a table or a PQR file. Options: "units". */
greenleaf_status greenleaf_source_from_point_file(const char* path, const char* options, greenleaf_source** source);

/* The report has "at", with an entry for each point charge in the source. */
greenleaf_status greenleaf_source_places(const greenleaf_source* source, greenleaf_report** report);

/* A source may have poles. The error is at most the tolerance times the integral of its size. */
greenleaf_status greenleaf_source_integral(const greenleaf_source* source, const greenleaf_space* space,
                                           const char* options, double* integral);

/* This one may also be projected in another space on the same box. */
greenleaf_status greenleaf_source_from_function(const greenleaf_function* f, greenleaf_source** source);

/* The pointwise product, which is resolved only as far as its use needs. */
greenleaf_status greenleaf_source_times(const greenleaf_source* factor, const greenleaf_function* function,
                                        greenleaf_source** source);

/* The sum of factors[i] * terms[i], likewise. Sizes: factors[n_terms], terms[n_terms]. */
greenleaf_status greenleaf_source_sum(size_t n_terms, const double* factors, greenleaf_source* const* terms,
                                      greenleaf_source** source);

/* A space on the domain of a source from a file, a function or a molecule. Options: those of a space. */
greenleaf_status greenleaf_source_domain(const greenleaf_source* source, const char* options, greenleaf_space** space);

greenleaf_status greenleaf_project(const greenleaf_space* space, const greenleaf_source* source, const char* options,
                                   greenleaf_function** result);

/* Operators */

/* `json` is a job's "operator", such as {"kind": "helmholtz", "mu": 2}. */
greenleaf_status greenleaf_operator_create(const greenleaf_space* space, const char* json, greenleaf_operator** op);

greenleaf_status greenleaf_operator_space(const greenleaf_operator* op, greenleaf_space** space);

greenleaf_status greenleaf_operator_apply(const greenleaf_operator* op, const greenleaf_source* source,
                                          const char* options, greenleaf_function** result);

/* For one source, or the components of a vector field. `resolved` are the sources as far as the results need them. The
 * report has "mean_removed", "project_seconds" and "apply_seconds".
 * Sizes: sources[count], results[count], resolved[count]. May be NULL: resolved, report. */
greenleaf_status greenleaf_operator_solve(const greenleaf_operator* op, size_t count, greenleaf_source* const* sources,
                                          const char* options, greenleaf_function** results,
                                          greenleaf_function** resolved, greenleaf_report** report);

/* `values` has an entry for the lower and the upper wall of each axis. Each is a formula or a callback for the result's
 * value on a Dirichlet wall or its outward slope on a Neumann wall. An entry or a source that is NULL is zero.
 * Sizes: values[2 * dimension]. May be NULL: source. */
greenleaf_status greenleaf_operator_apply_with_walls(const greenleaf_operator* op, const greenleaf_source* source,
                                                     greenleaf_source* const* values, const char* options,
                                                     greenleaf_function** result);

/* For a kernel that gives another number of functions than it takes. Sizes: sources[count], results[n_results]. */
greenleaf_status greenleaf_operator_apply_to_field(const greenleaf_operator* op, size_t count,
                                                   greenleaf_source* const* sources, size_t n_results,
                                                   const char* options, greenleaf_function** results);

/* The same results as one call apiece, computed side by side. Sizes: sources[count], results[count]. */
greenleaf_status greenleaf_operator_apply_to_each(const greenleaf_operator* op, size_t count,
                                                  greenleaf_source* const* sources, const char* options,
                                                  greenleaf_function** results);

/* The result's gradient. Sizes: components[dimension]. */
greenleaf_status greenleaf_operator_gradient(const greenleaf_operator* op, const greenleaf_source* source,
                                             const char* options, greenleaf_function** components);

/* The kernel's Gaussian terms, their verified error in each decade of r, and each scale's band. */
greenleaf_status greenleaf_operator_inspect(const greenleaf_operator* op, greenleaf_report** report);

/* The operator `json` on a source, or on the components of a vector field, at points. `values` has all components of
 * one point, and then of the next. At a point charge, that one's own term is left out. The report has "n_components",
 * "error_estimate", "mean_removed" and "warnings". Options: a job's "domain" and "norm", and execution.
 * Sizes: sources[count], points[n_points][dimension], values[n_values], gradients[n_values][dimension],
 * errors[n_points], gradient_errors[n_points]. May be NULL: gradients, errors, gradient_errors, report. */
greenleaf_status greenleaf_apply_at(const char* json, size_t count, greenleaf_source* const* sources, int dimension,
                                    size_t n_points, const double* points, size_t n_values, const char* options,
                                    double* values, double* gradients, double* errors, double* gradient_errors,
                                    greenleaf_report** report);

/* Solvers */

/* Solves -div(permittivity grad u) + screening * u = source. Options: "ions" and "scale" as in a job, and execution.
 * May be NULL: screening, reaction_energy. */
greenleaf_status greenleaf_solve_dielectric(const greenleaf_space* space, const greenleaf_source* permittivity,
                                            const greenleaf_source* screening, const greenleaf_source* source,
                                            const char* options, greenleaf_function** result, double* reaction_energy);

/* The same with more results. Each component of the gradient meets the tolerance. Sizes: gradient[dimension].
 * May be NULL: screening, reaction_energy, reaction_energy_error, n_iterations, mean_removed, gradient. */
greenleaf_status greenleaf_solve_dielectric_in_full(const greenleaf_space* space, const greenleaf_source* permittivity,
                                                    const greenleaf_source* screening, const greenleaf_source* source,
                                                    const char* options, greenleaf_function** result,
                                                    double* reaction_energy, double* reaction_energy_error,
                                                    int* n_iterations, bool* mean_removed,
                                                    greenleaf_function** gradient);

/* The lowest states of -Laplacian / 2 + V, in ascending order. Options: "max_steps", a job's list of "nuclei" in place
 * of the potential, and execution. Sizes: energies[n_states], energy_errors[n_states], states[n_states].
 * May be NULL: potential, energy_errors, states. */
greenleaf_status greenleaf_bound_states(const greenleaf_space* space, const greenleaf_source* potential,
                                        size_t n_states, const char* options, double* energies, double* energy_errors,
                                        greenleaf_function** states);

/* Plans: a density's array in, its potential's array and its energy out */

/* Options: those of a space, "array_order", and "operator", by default {"kind": "coulomb"}.
 * Sizes: lower[dimension], upper[dimension], counts[dimension]. */
greenleaf_status greenleaf_grid_plan_create(int dimension, const double* lower, const double* upper,
                                            const size_t* counts, const char* options, greenleaf_grid_plan** plan);

/* For a grid along the vectors of a cell. Options: those of a cell, "array_order" and "operator".
 * Sizes: vectors[dimension][dimension], counts[dimension]. */
greenleaf_status greenleaf_grid_plan_create_cell(int dimension, const double* vectors, const size_t* counts,
                                                 const char* options, greenleaf_grid_plan** plan);

/* Sizes: counts[dimension]. */
greenleaf_status greenleaf_grid_plan_counts(const greenleaf_grid_plan* plan, size_t* counts);

/* `potential` may be `density`. `energy` is half of the integral of their product. `result` is the potential as a
 * function, with its estimate and its warnings. Sizes: density[n_values], potential[n_values].
 * May be NULL: energy, result. */
greenleaf_status greenleaf_grid_plan_apply(const greenleaf_grid_plan* plan, const double* density, const char* options,
                                           double* potential, double* energy, greenleaf_function** result);

/* Functions. Those of one call must share a space. Axes are counted from 0. */

greenleaf_status greenleaf_function_create(const greenleaf_space* space, double constant,
                                           greenleaf_function** function);

greenleaf_status greenleaf_function_space(const greenleaf_function* function, greenleaf_space** space);
greenleaf_status greenleaf_function_dimension(const greenleaf_function* function, int* dimension);
greenleaf_status greenleaf_function_n_leaves(const greenleaf_function* function, size_t* n_leaves);
greenleaf_status greenleaf_function_depth(const greenleaf_function* function, int* depth);
greenleaf_status greenleaf_function_integral(const greenleaf_function* function, double* integral);

/* Sizes: points[n_points][dimension], values[n_points]. */
greenleaf_status greenleaf_function_evaluate(const greenleaf_function* function, size_t n_points, const double* points,
                                             const char* options, double* values);

/* The gradients are the slopes of the same polynomials.
 * Sizes: points[n_points][dimension], values[n_points], gradients[n_points][dimension]. */
greenleaf_status greenleaf_function_values_and_gradients(const greenleaf_function* function, size_t n_points,
                                                         const double* points, const char* options, double* values,
                                                         double* gradients);

/* The integral of the product. */
greenleaf_status greenleaf_function_dot(const greenleaf_function* function, const greenleaf_function* other,
                                        double* dot);

/* `kind` is "l2", which is the default, "max" or "h1". May be NULL: kind. */
greenleaf_status greenleaf_function_norm(const greenleaf_function* function, const char* kind, double* norm);

/* first_factor * first + second_factor * second. */
greenleaf_status greenleaf_function_add(double first_factor, const greenleaf_function* first, double second_factor,
                                        const greenleaf_function* second, const char* options,
                                        greenleaf_function** function);

/* The sum of factors[i] * terms[i]. Sizes: factors[n_terms], terms[n_terms]. */
greenleaf_status greenleaf_function_linear_combination(size_t n_terms, const double* factors,
                                                       greenleaf_function* const* terms, const char* options,
                                                       greenleaf_function** function);

greenleaf_status greenleaf_function_multiply(const greenleaf_function* first, const greenleaf_function* second,
                                             const char* options, greenleaf_function** function);

greenleaf_status greenleaf_function_divide(const greenleaf_function* function, const greenleaf_function* divisor,
                                           const char* options, greenleaf_function** result);

/* Drops the finest details, up to `tolerance` times the function's norm. */
greenleaf_status greenleaf_function_truncate(const greenleaf_function* function, double tolerance, const char* options,
                                             greenleaf_function** result);

/* The nearest function whose boxes are halved at most `max_depth` times. */
greenleaf_status greenleaf_function_limit_depth(const greenleaf_function* function, int max_depth, const char* options,
                                                greenleaf_function** result);

/* Each derivative costs some digits. */
greenleaf_status greenleaf_function_derivative(const greenleaf_function* function, int axis, const char* options,
                                               greenleaf_function** result);

/* Sizes: components[dimension]. */
greenleaf_status greenleaf_function_gradient(const greenleaf_function* function, const char* options,
                                             greenleaf_function** components);

/* Sizes: components[count]. */
greenleaf_status greenleaf_function_divergence(size_t count, greenleaf_function* const* components, const char* options,
                                               greenleaf_function** function);

/* The mean over the planes across an axis or a cell's vector, as a function in 1D of the height. */
greenleaf_status greenleaf_function_plane_average(const greenleaf_function* function, int axis, const char* options,
                                                  greenleaf_function** result);

/* The estimated error relative to the function's norm, or NaN if it has none, as a loaded one does. It is that of the
 * whole, or of a `part` that greenleaf_function_error_parts names. May be NULL: part. */
greenleaf_status greenleaf_function_error_estimate(const greenleaf_function* function, const char* part,
                                                   double* estimate);

/* What each stage adds to that estimate, as a job's "error_parts". */
greenleaf_status greenleaf_function_error_parts(const greenleaf_function* function, greenleaf_report** report);

/* The estimated absolute error of the value at each point, or NaN likewise.
 * Sizes: points[n_points][dimension], errors[n_points]. */
greenleaf_status greenleaf_function_error_at(const greenleaf_function* function, size_t n_points, const double* points,
                                             double* errors);

/* A line for each warning, or "". */
greenleaf_status greenleaf_function_warnings(const greenleaf_function* function, const char** text);

/* The report has "depth", "lower", "upper", "nodes", "weights" and "values", each with an entry for each leaf. */
greenleaf_status greenleaf_function_leaves(const greenleaf_function* function, const char* options,
                                           greenleaf_report** report);

/* The function on the leaves of `like` with these values at their nodes, in that order. Sizes: values[n_values]. */
greenleaf_status greenleaf_function_from_leaves(const greenleaf_function* like, size_t n_values, const double* values,
                                                const char* options, greenleaf_function** function);

/* The report has "scaling", and for each box that is split an entry of "depth", "lower", "upper" and "details". */
greenleaf_status greenleaf_function_wavelet_coefficients(const greenleaf_function* function, const char* options,
                                                         greenleaf_report** report);

/* The relative distance from a function or a vector field to `exact`. The report has "l2", "max", "h1" and "warnings".
 * Sizes: results[count], exact[count]. */
greenleaf_status greenleaf_measure_error(size_t count, greenleaf_function* const* results,
                                         greenleaf_source* const* exact, const char* options,
                                         greenleaf_report** report);

/* Files */

/* `json` is an entry of a job's "outputs", such as {"file": "v.cube", "points": 80}. */
greenleaf_status greenleaf_function_save(const greenleaf_function* function, const char* json, const char* options);

/* The same for a function or a vector field. `like` is a source from a file, whose grid and atoms are then the default.
 * Options: "probes", the points of a .csv file, and execution. Sizes: components[count]. May be NULL: like. */
greenleaf_status greenleaf_save(size_t count, greenleaf_function* const* components, const char* json,
                                const greenleaf_source* like, const char* options);

/* Reads a .glf file. */
greenleaf_status greenleaf_function_load(const char* path, const char* options, greenleaf_function** function);

/* Sizes: components[dimension]. */
greenleaf_status greenleaf_load_vector_field(const char* path, int dimension, const char* options,
                                             greenleaf_function** components);

/* Sets of functions */

/* Sizes: sources[count], results[count]. */
greenleaf_status greenleaf_project_each(const greenleaf_space* space, size_t count, greenleaf_source* const* sources,
                                        const char* options, greenleaf_function** results);

/* Each operator on its own source. An operator may stand in the list more than once.
 * Sizes: operators[count], sources[count], results[count]. */
greenleaf_status greenleaf_apply_each(size_t count, greenleaf_operator* const* operators,
                                      greenleaf_source* const* sources, const char* options,
                                      greenleaf_function** results);

/* The integrals of left[i] * between * right[j]. `between` may have poles.
 * Sizes: left[n_left], right[n_right], matrix[n_left, n_right]. May be NULL: between. */
greenleaf_status greenleaf_inner_products(size_t n_left, greenleaf_function* const* left,
                                          const greenleaf_source* between, size_t n_right,
                                          greenleaf_function* const* right, const char* options, double* matrix);

/* Half the integrals of the products of the gradients. Sizes: functions[count], matrix[count, count]. */
greenleaf_status greenleaf_kinetic_matrix(size_t count, greenleaf_function* const* functions, const char* options,
                                          double* matrix);

/* Result j is the sum of functions[i] * factors[i, j], truncated to the tolerance.
 * Sizes: functions[count], factors[count, n_results], results[n_results]. */
greenleaf_status greenleaf_combine(size_t count, greenleaf_function* const* functions, size_t n_results,
                                   const double* factors, const char* options, greenleaf_function** results);

/* The nearest orthonormal set. Sizes: functions[count], results[count]. */
greenleaf_status greenleaf_orthonormalize(size_t count, greenleaf_function* const* functions, const char* options,
                                          greenleaf_function** results);

/* A function of the functions' values. The callback gets a row with one value of each function in place of a point.
 * Sizes: functions[count]. */
greenleaf_status greenleaf_map(size_t count, greenleaf_function* const* functions, greenleaf_callback callback,
                               void* user, const char* options, greenleaf_function** result);

/* The same with several results. The callback writes the first one's values at all points, and then the next one's.
 * Sizes: functions[count], results[n_results]. */
greenleaf_status greenleaf_map_in_full(size_t count, greenleaf_function* const* functions, greenleaf_callback callback,
                                       void* user, size_t n_results, const char* options, greenleaf_function** results);

/* Anderson's method, for one iteration towards a fixed point and one thread at a time. 6 steps are usual. */
greenleaf_status greenleaf_accelerator_create(int n_steps_kept, greenleaf_accelerator** accelerator);

/* Records that a step took `before` to `after`, and gives where to start the next.
 * Sizes: before[count], after[count], results[count]. */
greenleaf_status greenleaf_accelerator_next(greenleaf_accelerator* accelerator, size_t count,
                                            greenleaf_function* const* before, greenleaf_function* const* after,
                                            const char* options, greenleaf_function** results);

/* Molecules, in bohr and hartree. docs/molecules.md gives the order and the norms of a shell's functions. */

/* Reads a Molden, an fchk or an XYZ file. Options: "charge", "nuclear_charges", "density" and "units" as in a job,
 * and execution. */
greenleaf_status greenleaf_molecule_read(const char* path, const char* options, greenleaf_molecule** molecule);

/* `basis` is {"atoms": [{"number", "at", "charge"}], "shells": [{"atom", "angular_momentum", "spherical", "exponents",
 * "coefficients"}]}. */
greenleaf_status greenleaf_n_functions(const char* basis, int* n_functions);

/* The orbitals of spin alpha, or of both spins, come first. Without orbitals there need be no arrays.
 * Sizes: coefficients[n_orbitals + n_beta][n_functions], occupations[n_orbitals + n_beta].
 * May be NULL: coefficients, occupations. */
greenleaf_status greenleaf_molecule_create(const char* basis, size_t n_orbitals, size_t n_beta,
                                           const double* coefficients, const double* occupations, const char* options,
                                           greenleaf_molecule** molecule);

/* From the density matrix of all electrons or, beside `beta_density`, of spin alpha.
 * Sizes: density[n_functions][n_functions], beta_density[n_functions][n_functions]. May be NULL: beta_density. */
greenleaf_status greenleaf_molecule_from_density(const char* basis, const double* density, const double* beta_density,
                                                 const char* options, greenleaf_molecule** molecule);

/* The corners are those of a box in which bound orbitals have died away. Sizes: lower[3], upper[3].
 * May be NULL: n_electrons, nuclear_repulsion, lower, upper. */
greenleaf_status greenleaf_molecule_properties(const greenleaf_molecule* molecule, double* n_electrons,
                                               double* nuclear_repulsion, double* lower, double* upper);

/* The report has "number", "at" and "charge", each with an entry for each atom. */
greenleaf_status greenleaf_molecule_atoms(const greenleaf_molecule* molecule, greenleaf_report** report);

/* One line that says how its file was interpreted. */
greenleaf_status greenleaf_molecule_description(const greenleaf_molecule* molecule, const char** text);

/* Its density. Options: "orbital", "spin" and "with_nuclei" as in a job, and execution. */
greenleaf_status greenleaf_molecule_source(const greenleaf_molecule* molecule, const char* options,
                                           greenleaf_source** source);

/* `function` as the whole density among its nuclei, which greenleaf_esp then takes. */
greenleaf_status greenleaf_molecule_as_density(const greenleaf_molecule* molecule, const greenleaf_function* function,
                                               greenleaf_source** source);

/* A smooth step around its atoms. Options: those of a job's "cavity". */
greenleaf_status greenleaf_molecule_cavity(const greenleaf_molecule* molecule, const char* options,
                                           greenleaf_source** source);

/* Minus the sum of Z / |x - R|. */
greenleaf_status greenleaf_molecule_nuclear_potential(const greenleaf_molecule* molecule, greenleaf_source** source);

/* Its most occupied orbitals or, if it has none, a guess from its free atoms. Sizes: orbitals[count]. */
greenleaf_status greenleaf_molecule_starting_orbitals(const greenleaf_molecule* molecule, const greenleaf_space* space,
                                                      size_t count, const char* options, greenleaf_function** orbitals);

/* The electrostatic potential of nuclei and electrons. The report has "error_estimate", "error_parts" and "warnings".
 * Options: execution, whose "absolute_tolerance" is by default 1e-5, a job's "environment", and "output", an entry of
 * a job's "outputs".
 * Sizes: points[n_points][3], values[n_points]. May be NULL: report. */
greenleaf_status greenleaf_molecule_esp(const greenleaf_molecule* molecule, size_t n_points, const double* points,
                                        const char* options, double* values, greenleaf_report** report);

/* The same for a density from a file, such as a cube.
 * Sizes: points[n_points][3], values[n_points]. May be NULL: report. */
greenleaf_status greenleaf_esp(const greenleaf_source* density, size_t n_points, const double* points,
                               const char* options, double* values, greenleaf_report** report);

/* The self-consistent state of its atoms. The report is that of the task scf. `orbitals` gets the occupied ones of spin
 * alpha, then in an open shell those of spin beta, and then NULL; `n_orbitals` may be 0. Options: "method", "charge",
 * "multiplicity", "forces", "solvent", "save", "start" and "max_steps" as in a job, and execution, whose
 * "absolute_tolerance" is by default 1e-5. Sizes: orbitals[n_orbitals]. May be NULL: density, spin_density, orbitals.
 */
greenleaf_status greenleaf_scf(const greenleaf_molecule* molecule, size_t n_orbitals, const char* options,
                               greenleaf_report** report, greenleaf_function** density,
                               greenleaf_function** spin_density, greenleaf_function** orbitals);

/* Complex functions and waves */

/* The sum of factors[i] * terms[i], which makes a complex source of real ones. A formula, with i, or a file may also be
 * complex. Sizes: factors[n_terms], terms[n_terms]. */
greenleaf_status greenleaf_source_complex_sum(size_t n_terms, const greenleaf_complex* factors,
                                              greenleaf_source* const* terms, greenleaf_source** source);

greenleaf_status greenleaf_source_from_complex_function(const greenleaf_complex_function* f, greenleaf_source** source);

greenleaf_status greenleaf_source_times_complex(const greenleaf_source* factor,
                                                const greenleaf_complex_function* function, greenleaf_source** source);

greenleaf_status greenleaf_project_complex(const greenleaf_space* space, const greenleaf_source* source,
                                           const char* options, greenleaf_complex_function** result);

/* For a complex source, a kernel that oscillates or a space with Bloch's phases. */
greenleaf_status greenleaf_operator_apply_complex(const greenleaf_operator* op, const greenleaf_source* source,
                                                  const char* options, greenleaf_complex_function** result);

/* Sizes: sources[count], results[n_results]. */
greenleaf_status greenleaf_operator_apply_to_complex_field(const greenleaf_operator* op, size_t count,
                                                           greenleaf_source* const* sources, size_t n_results,
                                                           const char* options, greenleaf_complex_function** results);

/* A function for each axis. Sizes: components[count]. */
greenleaf_status greenleaf_operator_complex_gradient(const greenleaf_operator* op, const greenleaf_source* source,
                                                     size_t count, const char* options,
                                                     greenleaf_complex_function** components);

/* May be NULL: imaginary_part. */
greenleaf_status greenleaf_complex_function_create(const greenleaf_function* real_part,
                                                   const greenleaf_function* imaginary_part,
                                                   greenleaf_complex_function** complex_function);

greenleaf_status greenleaf_complex_function_real(const greenleaf_complex_function* complex_function,
                                                 greenleaf_function** result);

greenleaf_status greenleaf_complex_function_imag(const greenleaf_complex_function* complex_function,
                                                 greenleaf_function** result);

greenleaf_status greenleaf_complex_function_space(const greenleaf_complex_function* complex_function,
                                                  greenleaf_space** space);

/* The report has "n_leaves", "depth", "warnings" and "error_estimate", which may be null. */
greenleaf_status greenleaf_complex_function_describe(const greenleaf_complex_function* complex_function,
                                                     greenleaf_report** report);

/* Sizes: points[n_points][dimension], values[n_points]. */
greenleaf_status greenleaf_complex_function_evaluate(const greenleaf_complex_function* complex_function,
                                                     size_t n_points, const double* points, const char* options,
                                                     greenleaf_complex* values);

/* The estimated modulus of the error at each point, or NaN if there is no estimate.
 * Sizes: points[n_points][dimension], errors[n_points]. */
greenleaf_status greenleaf_complex_function_error_at(const greenleaf_complex_function* complex_function,
                                                     size_t n_points, const double* points, double* errors);

greenleaf_status greenleaf_complex_function_integral(const greenleaf_complex_function* complex_function,
                                                     greenleaf_complex* integral);

/* The first function is conjugated. */
greenleaf_status greenleaf_complex_function_dot(const greenleaf_complex_function* complex_function,
                                                const greenleaf_complex_function* other, greenleaf_complex* dot);

/* In L2. */
greenleaf_status greenleaf_complex_function_norm(const greenleaf_complex_function* complex_function, double* norm);

/* Sizes: factors[n_terms], terms[n_terms]. */
greenleaf_status greenleaf_complex_function_linear_combination(size_t n_terms, const greenleaf_complex* factors,
                                                               greenleaf_complex_function* const* terms,
                                                               const char* options,
                                                               greenleaf_complex_function** complex_function);

greenleaf_status greenleaf_complex_function_multiply(const greenleaf_complex_function* complex_function,
                                                     const greenleaf_complex_function* other, const char* options,
                                                     greenleaf_complex_function** result);

greenleaf_status greenleaf_complex_function_conj(const greenleaf_complex_function* complex_function,
                                                 const char* options, greenleaf_complex_function** result);

greenleaf_status greenleaf_complex_function_squared_modulus(const greenleaf_complex_function* complex_function,
                                                            const char* options, greenleaf_function** result);

greenleaf_status greenleaf_complex_function_truncate(const greenleaf_complex_function* complex_function,
                                                     double tolerance, const char* options,
                                                     greenleaf_complex_function** result);

greenleaf_status greenleaf_complex_function_limit_depth(const greenleaf_complex_function* complex_function,
                                                        int max_depth, const char* options,
                                                        greenleaf_complex_function** result);

greenleaf_status greenleaf_complex_function_derivative(const greenleaf_complex_function* complex_function, int axis,
                                                       const char* options, greenleaf_complex_function** result);

/* `json` is an entry of a job's "outputs". */
greenleaf_status greenleaf_complex_function_save(const greenleaf_complex_function* complex_function, const char* json,
                                                 const char* options);

greenleaf_status greenleaf_complex_function_load(const char* path, const char* options,
                                                 greenleaf_complex_function** complex_function);

/* The left set is conjugated. Sizes: left[n_left], right[n_right], matrix[n_left, n_right]. May be NULL: between. */
greenleaf_status greenleaf_complex_inner_products(size_t n_left, greenleaf_complex_function* const* left,
                                                  const greenleaf_source* between, size_t n_right,
                                                  greenleaf_complex_function* const* right, const char* options,
                                                  greenleaf_complex* matrix);

/* Sizes: functions[count], matrix[count, count]. */
greenleaf_status greenleaf_complex_kinetic_matrix(size_t count, greenleaf_complex_function* const* functions,
                                                  const char* options, greenleaf_complex* matrix);

/* Sizes: functions[count], factors[count, n_results], results[n_results]. */
greenleaf_status greenleaf_complex_combine(size_t count, greenleaf_complex_function* const* functions, size_t n_results,
                                           const greenleaf_complex* factors, const char* options,
                                           greenleaf_complex_function** results);

/* Sizes: functions[count], results[count]. */
greenleaf_status greenleaf_complex_orthonormalize(size_t count, greenleaf_complex_function* const* functions,
                                                  const char* options, greenleaf_complex_function** results);

/* As greenleaf_accelerator_next. Sizes: before[count], after[count], results[count]. */
greenleaf_status greenleaf_accelerator_next_complex(greenleaf_accelerator* accelerator, size_t count,
                                                    greenleaf_complex_function* const* before,
                                                    greenleaf_complex_function* const* after, const char* options,
                                                    greenleaf_complex_function** results);

/* Options: "wavenumber", "incident" and "far_field", as in a job, and execution. The report has a job's "iterations",
 * "far_field", "far_field_error", "cross_section" and "cross_section_error". May be NULL: contrast, source, report. */
greenleaf_status greenleaf_scatter(const greenleaf_space* space, const greenleaf_source* contrast,
                                   const greenleaf_source* source, const char* options,
                                   greenleaf_complex_function** result, greenleaf_report** report);

/* As greenleaf_bound_states, at the space's Bloch vector. Options: "max_steps", and execution.
 * Sizes: energies[n_states], energy_errors[n_states], states[n_states]. */
greenleaf_status greenleaf_bloch_states(const greenleaf_space* space, const greenleaf_source* potential,
                                        size_t n_states, const char* options, double* energies, double* energy_errors,
                                        greenleaf_complex_function** states);

/* Jobs and reports. A report's `key` is a path, such as "error_parts/source" or "probes/0". */

/* Paths in `job` are relative to `folder`, by default the working directory. May be NULL: folder. */
greenleaf_status greenleaf_run_job(const char* job, const char* folder, const char* options, greenleaf_report** report);

greenleaf_status greenleaf_report_json(const greenleaf_report* report, const char** json);

/* JSON's true, false and null give 1, 0 and NaN. */
greenleaf_status greenleaf_report_number(const greenleaf_report* report, const char* key, double* number);

/* How many numbers a list holds, with those of the lists inside it. */
greenleaf_status greenleaf_report_count(const greenleaf_report* report, const char* key, size_t* count);

/* All of those numbers, in their order. Sizes: numbers[count]. */
greenleaf_status greenleaf_report_numbers(const greenleaf_report* report, const char* key, size_t count,
                                          double* numbers);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif
#ifdef __cplusplus
}
#endif

#endif
