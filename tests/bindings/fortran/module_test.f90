! The calls of the Fortran module, on problems that tell the axes apart.
module sources
    use, intrinsic :: iso_fortran_env, only: real64
    use greenleaf
    implicit none
    real(real64), parameter :: pi = acos(-1.0_real64)

    type, extends(greenleaf_callable) :: scaled_wave
        real(real64) :: factor
    contains
        procedure :: evaluate => evaluate_scaled
    end type

contains

    subroutine wave(points, values)
        real(real64), intent(in) :: points(:, :)
        real(real64), intent(out) :: values(:)
        values = sin(points(1, :)) * cos(2 * points(2, :))
    end subroutine

    subroutine evaluate_scaled(self, points, values)
        class(scaled_wave), intent(in) :: self
        real(real64), intent(in) :: points(:, :)
        real(real64), intent(out) :: values(:)
        call wave(points, values)
        values = self%factor * values
    end subroutine

    subroutine second_less_first_squared(columns, values)
        real(real64), intent(in) :: columns(:, :)
        real(real64), intent(out) :: values(:)
        values = columns(2, :) - columns(1, :)**2
    end subroutine

    subroutine square_and_itself(columns, values)
        real(real64), intent(in) :: columns(:, :)
        real(real64), intent(out) :: values(:)
        values = [columns(1, :)**2, columns(1, :)]
    end subroutine
end module

program module_test
    use sources
    implicit none
    real(real64), parameter :: zero(3) = 0, side(3) = 2 * pi
    character(*), parameter :: periodic = ' {"boundary": "periodic", "tolerance": 1e-7}'
    character(300) :: message
    integer :: stat

    call test_plans()
    call test_functions()
    call test_cell()
    call test_calculus()
    call test_sets()
    call test_solvers()
    call test_molecules()
    call test_points_and_scf()
    call test_complex()
    call test_failures()

contains

    subroutine require(holds, what)
        logical, intent(in) :: holds
        character(*), intent(in) :: what
        if (holds) return
        print '(2a)', 'failed: ', what
        error stop 1
    end subroutine

    subroutine require_refusal(words)
        character(*), intent(in) :: words
        call require(stat == greenleaf_input_error .and. index(message, words) > 0, words // ' in ' // trim(message))
        message = ''
    end subroutine

    subroutine test_plans()
        type(greenleaf_grid_plan) :: plan
        type(greenleaf_function) :: whole
        real(real64), allocatable :: density(:, :, :), padded(:, :, :), flat(:)
        real(real64) :: energy, at_point(1), noise(9), smoothed(9)
        character(:), allocatable :: warnings
        integer :: i, j, k
        allocate (density(20, 36, 50), padded(23, 36, 50), flat(20 * 36 * 50))
        do concurrent(i=0:19, j=0:35, k=0:49)
            density(i + 1, j + 1, k + 1) = sin(2 * pi * i / 20) * cos(4 * pi * j / 36) * cos(6 * pi * k / 50)
        end do
        call plan%create(zero, side, shape(density), periodic)
        padded = 7
        call plan%apply(density, padded(:20, :, :), energy, warnings, whole)
        call require(all(abs(padded(:20, :, :) - 4 * pi / 14 * density) < 1e-6), 'the potential of a wave')
        call require(all(abs(padded(21:, :, :) - 7) < 1e-300_real64), 'the padding is left alone')
        call require(abs(energy / (2 * pi / 14 * pi**3) - 1) < 1e-6 .and. len(warnings) == 0, 'the energy of a wave')
        call whole%evaluate(reshape([pi / 2, 0.0_real64, 0.0_real64], [3, 1]), at_point)
        call require(abs(at_point(1) - 4 * pi / 14) < 1e-6, 'the potential off the array')
        call plan%apply(pack(density, .true.), flat, options='{"max_threads": 1}')
        call require(all(abs(flat - pack(padded(:20, :, :), .true.)) < 1e-300_real64), 'flat arrays give the same bits')

        call plan%apply(density, padded, stat=stat, errmsg=message)
        call require_refusal('the potential has the shape (23, 36, 50); give (20, 36, 50)')

        call plan%create(zero(:1), side(:1), [9], '{"operator": {"kind": "heat", "time": 1e-3}}')
        noise = [0, 0, 1, -1, 1, -1, 1, 0, 0]
        call plan%apply(noise, smoothed, warnings=warnings)
        call require(index(warnings, 'coarse') > 0, 'a coarse grid is warned of')
        call plan%destroy()
        call plan%destroy()
        call whole%destroy()
    end subroutine

    subroutine test_functions()
        type(greenleaf_space) :: space
        type(greenleaf_source) :: source
        type(greenleaf_operator) :: poisson
        type(greenleaf_function) :: f, g, h, slopes(2)
        real(real64) :: points(2, 2), values(2), exact(2), errors(2), samples(24, 40)
        character(:), allocatable :: text
        integer :: i, j
        points = reshape([1.0, 0.25, 4.0, 3.0], [2, 2])
        call wave(points, exact)
        call space%create(zero(:2), side(:2), periodic)
        call poisson%create(space, '{"kind": "poisson"}')

        call source%from_procedure(space, wave, '{"features": [{"at": [1, 1]}]}')
        call poisson%apply(source, f)
        call f%evaluate(points, values)
        call f%error_at(points, errors)
        call require(all(abs(values - exact / 5) < 1e-7) .and. all(errors < 1e-4), 'a procedure')
        call require(f%error_estimate() <= 1e-7, 'the estimate')
        call poisson%gradient(source, slopes)
        call slopes(2)%evaluate(points, values)
        call require(all(abs(values + 0.4_real64 * sin(points(1, :)) * sin(2 * points(2, :))) < 1e-6), 'the gradient')

        call source%from_callable(space, scaled_wave(3))
        call space%project(source, g)
        call require(abs(f%dot(g) - 0.6_real64 * pi**2) < 1e-5, 'a callable with data')
        call h%multiply(f, g)
        call require(abs(h%integral() - 0.6_real64 * pi**2) < 1e-5, 'a product')

        do concurrent(i=0:23, j=0:39)
            samples(i + 1, j + 1) = sin(2 * pi * i / 24) * cos(4 * pi * j / 40)
        end do
        call source%from_samples(space, samples)
        call space%project(source, h)
        call f%add(3.0_real64, h, -1.0_real64, g)
        call require(f%dot(f) < 1e-10, 'samples')

        call source%from_json(space, '{"formula": "a * sin(x) * cos(2*y)"}', '{"define": {"a": 2}}')
        call space%project(source, f)
        call f%save('{"file": "module_test.glf"}')
        call g%load('module_test.glf   ')
        call source%from_function(g)
        call poisson%apply(source, h)
        call h%evaluate(points, values)
        call h%warnings(text)
        call require(all(abs(values - 0.4_real64 * exact) < 1e-6) .and. len(text) == 0, 'a saved function')

        call h%evaluate(points(:1, :), values, stat=stat, errmsg=message)
        call require_refusal('points has the shape (1, 2); give (2, 2)')
        call source%from_json(space, '{"formula": "sin("}', stat=stat, errmsg=message)
        call require_refusal('formula')
        call poisson%apply(source, h, stat=stat)
        call require(stat == greenleaf_ok, 'a failed call leaves its object as it was')

        call greenleaf_run_job('{"task": "project", "source": {"file": "module_test.glf"}}', text)
        call require(index(text, '"version": "' // greenleaf_version()) > 0, 'a job')
        call source%destroy()
        call poisson%destroy()
        call space%destroy()
        call f%destroy()
        call g%destroy()
        call h%destroy()
        call slopes(1)%destroy()
        call slopes(2)%destroy()
    end subroutine

    ! A wave along the second reciprocal vector of an oblique lattice, which is (0, 2 pi / 3).
    subroutine test_cell()
        real(real64), parameter :: vectors(2, 2) = reshape([2, 0, 1, 3], [2, 2]), turn = 8 * atan(1.0_real64)
        type(greenleaf_grid_plan) :: plan
        type(greenleaf_space) :: space
        real(real64) :: density(8, 40), potential(8, 40), frame(2, 2)
        integer :: j
        density = spread([(cos(turn * j / 40), j = 0, 39)], 1, 8)
        call plan%create_cell(vectors, [8, 40], '{"operator": {"kind": "poisson"}}')
        call plan%apply(density, potential)
        call require(all(abs(potential * (turn / 3)**2 - density) < 1e-5_real64), 'a wave in a cell')
        call plan%destroy()
        call space%create_cell(vectors, '{"origin": [1, 1]}', stat, message)
        call require(stat == greenleaf_ok, 'a space in a cell')
        call space%frame(frame)
        call require(all(abs(matmul(transpose(frame), frame) - reshape([1, 0, 0, 1], [2, 2])) < 1e-14_real64), 'its frame')
        call space%destroy()
        call space%create_cell(0 * vectors, stat=stat, errmsg=message)
        call require_refusal('volume')
    end subroutine

    real(real64) function value_at(f, point)
        type(greenleaf_function), intent(in) :: f
        real, intent(in) :: point(:)
        real(real64) :: values(1)
        call f%evaluate(reshape(real(point, real64), [size(point), 1]), values)
        value_at = values(1)
    end function

    subroutine test_calculus()
        type(greenleaf_space) :: space, same
        type(greenleaf_source) :: source, doubled, parts(2)
        type(greenleaf_operator) :: projector
        type(greenleaf_function) :: f, g, slopes(2), kept(2), resolved(2)
        type(greenleaf_report) :: report
        real(real64), allocatable :: numbers(:)
        real(real64) :: total, error
        integer :: order
        call space%create(zero(:2), side(:2), periodic)
        call space%accuracy(report)
        order = nint(report%number('order'))
        call space%domain(report)
        call require(abs(report%number('upper/1') - 2 * pi) < 1e-15_real64, 'the domain')

        call source%from_callable(space, scaled_wave(0.5))
        call doubled%sum([2.0_real64], [source])
        call source%destroy()
        call space%project(doubled, f)
        call require(abs(f%norm() - pi) < 1e-6, 'a sum keeps the callable of its term')
        call require(abs(f%norm(kind='max') - 1) < 1e-2, 'the largest value')
        call f%error_parts(report)
        error = f%error_estimate(part='source')
        call require(abs(report%number('source') - error) < 1e-300_real64, 'a part of the error')

        call f%gradient(slopes)
        call g%divergence(slopes)
        call require(abs(g%dot(f) / pi**2 + 5) < 1e-4, 'the Laplacian')
        call f%derivative(1, g)
        call require(abs(value_at(g, [1.0, 1.0]) + 2 * sin(1.0) * sin(2.0)) < 1e-4, 'a derivative')
        call g%create(space, 3.0_real64)
        call g%linear_combination([1.0_real64, 2.0_real64], [f, g])
        call g%truncate(1e-3_real64, slopes(1))
        call require(slopes(1)%n_leaves() <= g%n_leaves(), 'a truncation')
        call g%plane_average(1, slopes(1))
        call require(abs(value_at(slopes(1), [2.0]) - 6) < 1e-6, 'an average')

        call f%leaves(report)
        call require(report%count('values') == f%n_leaves() * order**2, 'the leaves')
        call f%wavelet_coefficients(report)
        allocate (numbers(report%count('details')))
        call report%numbers('details', numbers)
        total = sum(numbers**2)
        call report%numbers('scaling', numbers(:order**2))
        call require(abs(total + sum(numbers(:order**2)**2) - pi**2) < 1e-5, 'the wavelets')
        call report%numbers('scaling', numbers(:1), stat, message)
        call require_refusal('ask for all')
        total = report%number('scalling', stat, message)
        call require_refusal('did you mean "scaling"')

        call parts(1)%from_json(space, '{"formula": "sin(y) + cos(x)"}')
        call parts(2)%from_json(space, '{"formula": "0"}')
        call projector%create(space, '{"kind": "divergence_free"}')
        call projector%solve(parts, kept, resolved, report)
        call require(abs(value_at(resolved(1), [0.0, 0.0]) - 1) < 1e-4, 'the resolved source')
        call greenleaf_save(kept, '{"file": "module_test_field.glf"}')
        call greenleaf_load_vector_field('module_test_field.glf', slopes)
        call parts(1)%from_json(space, '{"formula": "sin(y)"}')
        call greenleaf_measure_error(slopes, parts, report)
        call require(report%number('l2') < 1e-7, 'a vector field')
        call source%from_file('module_test_field.glf', '{"component": 1}')
        call source%domain(same, '{"tolerance": 1e-4}')
        call same%project(source, g)
        call require(abs(value_at(g, [1.0, 1.0]) - sin(1.0)) < 1e-3, 'the domain of a file')
        call projector%inspect(report)
        call projector%space(same)
        call require(greenleaf_dimension(same) == 2, 'the space of an operator')

        call greenleaf_run_job('{"task": "project", "source": {"file": "module_test.glf"}, "probes": [[1, 0]]}', report)
        call require(abs(report%number('probes/0') - 2 * sin(1.0)) < 1e-4, 'a number of a report')
        call greenleaf_destroy(slopes)
        call greenleaf_destroy(kept)
        call resolved%destroy()
        call parts%destroy()
        call source%destroy()
        call doubled%destroy()
        call projector%destroy()
        call report%destroy()
        call f%destroy()
        call g%destroy()
        call same%destroy()
        call space%destroy()
    end subroutine

    ! The matrices are not square or not symmetric, so a transposed one would show.
    subroutine test_sets()
        type(greenleaf_space) :: space
        type(greenleaf_source) :: sources(2)
        type(greenleaf_operator) :: operators(2)
        type(greenleaf_function) :: sines(2), mixed(3), results(2), next(2)
        type(greenleaf_accelerator) :: accelerator
        real(real64), parameter :: factors(2, 3) = reshape([1, 2, 3, 4, 5, 6], [2, 3])
        real(real64) :: overlaps(2, 3), square(2, 2)
        call space%create([0.0_real64], [1.0_real64], '{"boundary": "dirichlet", "tolerance": 1e-9}')
        call sources(1)%from_json(space, '{"formula": "sin(pi*x)"}')
        call sources(2)%from_json(space, '{"formula": "sin(2*pi*x)"}')
        call greenleaf_project_each(space, sources, sines)
        call greenleaf_combine(sines, factors, mixed)
        call greenleaf_inner_products(sines, mixed, overlaps)
        call require(all(abs(overlaps - factors / 2) < 1e-7), 'a matrix has the indices of its sets')
        call greenleaf_inner_products(sines, mixed, square, stat=stat, errmsg=message)
        call require_refusal('matrix has the shape (2, 2); give (2, 3)')
        call greenleaf_kinetic_matrix(sines, square)
        call require(abs(square(2, 2) - pi**2) < 1e-6, 'the kinetic energy')
        call greenleaf_orthonormalize(mixed(:2), results)
        call greenleaf_inner_products(results, results, square)
        call require(all(abs(square - reshape([1, 0, 0, 1], [2, 2])) < 1e-6), 'an orthonormal set')
        call greenleaf_inner_products(sines, sines, square, between=sources(1))
        call require(abs(square(1, 1) - 4 / (3 * pi)) < 1e-8, 'a third factor')
        call greenleaf_map(sines, second_less_first_squared, results(1))
        call require(abs(value_at(results(1), [0.25]) - 0.5) < 1e-7, 'a map')

        call operators(1)%create(space, '{"kind": "poisson"}')
        call operators(2)%create(space, '{"kind": "helmholtz", "mu": 2}')
        call greenleaf_apply_each(operators, sources, results)
        call require(abs(value_at(results(2), [0.25]) - 1 / (4 * pi**2 + 4)) < 1e-9, 'each operator on its source')
        call sources(2)%times(sources(1), sines(1))
        call operators(1)%apply_to_each(sources, results)
        call require(abs(value_at(results(2), [0.5]) - (1 + 4 / pi**2) / 16) < 1e-9, 'one operator on each source')

        ! The step from x to 2x has its fixed point at 0, which two steps find.
        call accelerator%create(6)
        call greenleaf_combine(sines(:1), reshape([2.0_real64, 4.0_real64], [1, 2]), results)
        call accelerator%next(sines(:1), results(:1), next(:1))
        call accelerator%next(results(:1), results(2:), next(:1))
        call require(abs(value_at(next(1), [0.5])) < 1e-5, 'an accelerator')
        call accelerator%destroy()
        call operators%destroy()
        call sources%destroy()
        call sines%destroy()
        call mixed%destroy()
        call results%destroy()
        call next%destroy()
        call space%destroy()
    end subroutine

    subroutine test_solvers()
        type(greenleaf_space) :: space
        type(greenleaf_source) :: two, walls(2), missing
        type(greenleaf_operator) :: poisson
        type(greenleaf_function) :: u, slope(1), states(2)
        real(real64) :: energy, error, energies(2), errors(2)
        integer :: n_iterations
        logical :: mean_removed
        call space%create([0.0_real64], [1.0_real64], '{"boundary": [["neumann", "dirichlet"]]}')
        call two%from_json(space, '{"formula": "2"}')
        call walls(2)%from_json(space, '{"formula": "3"}')
        call poisson%create(space, '{"kind": "poisson"}')
        call poisson%apply_with_walls(walls, u, source=two)
        call require(abs(value_at(u, [0.5]) - 3.75) < 1e-5, 'a value on a wall')

        n_iterations = -1
        mean_removed = .true.
        call greenleaf_solve_dielectric(space, two, two, u, reaction_energy=energy, reaction_energy_error=error, &
                                        n_iterations=n_iterations, mean_removed=mean_removed, gradient=slope)
        call require(abs(value_at(u, [0.5]) - 0.375) < 1e-5, 'a dielectric')
        call require(abs(value_at(slope(1), [0.5]) + 0.5) < 1e-5, 'its gradient')
        call require(abs(energy + 1 / 3.0_real64) < 1e-5 .and. error >= 0 .and. error < 1e-5, 'its energy')
        call require(n_iterations >= 0 .and. .not. mean_removed, 'its iterations')
        call greenleaf_solve_dielectric(space, two, two, u, screening=missing, stat=stat, errmsg=message)
        call require_refusal('the screening is empty')

        call space%create([-9.0_real64], [9.0_real64])
        call two%from_json(space, '{"formula": "x^2 / 2"}')
        errors = 0
        call greenleaf_bound_states(space, energies, two, errors, states)
        call require(all(abs(energies - [0.5, 1.5]) < 1e-5), 'the levels of an oscillator')
        call require(all(abs(energies - [0.5, 1.5]) <= errors .and. errors < 2e-6), 'their estimates')
        call require(abs(abs(value_at(states(1), [0.0])) - pi**(-0.25)) < 1e-2, 'its ground state')
        call greenleaf_bound_states(space, energies, stat=stat, errmsg=message)
        call require_refusal('either a potential or')
        call states%destroy()
        call slope%destroy()
        call walls%destroy()
        call u%destroy()
        call two%destroy()
        call poisson%destroy()
        call space%destroy()
    end subroutine

    ! Two electrons in the orbital exp(-r^2 / 2) around a charge of 2 have the potential 2 erfc(r) / r.
    subroutine test_molecules()
        character(*), parameter :: basis = '{"atoms": [{"number": "He", "at": [0, 0, 0]}], "shells": ' // &
                                   '[{"atom": 0, "angular_momentum": 0, "exponents": [0.5], "coefficients": [1]}]}'
        real(real64), parameter :: ones(1, 2) = 1, point(3, 1) = reshape([0.0_real64, 0.6_real64, 0.8_real64], [3, 1])
        type(greenleaf_molecule) :: helium
        type(greenleaf_source) :: density
        type(greenleaf_report) :: report
        real(real64) :: values(1), n_electrons, upper(3)
        character(:), allocatable :: text
        call helium%create(basis, 1, 1, ones, ones(1, :))
        call helium%properties(n_electrons, upper=upper)
        call require(abs(n_electrons - 2) < 1e-12 .and. all(upper > 5), 'a molecule from its orbitals')
        call helium%create(basis, 1, 0, ones, ones(1, :), stat=stat, errmsg=message)
        call require_refusal('coefficients has the shape (1, 2); give (1, 1)')
        call helium%create(basis, -1, 3, ones, ones(1, :), stat=stat, errmsg=message)
        call require_refusal('the number of orbitals')
        call helium%from_density(basis, ones(:, :1), beta_density=ones(:, :1))
        call helium%atoms(report)
        call helium%description(text)
        call require(nint(report%number('number/0')) == 2 .and. len(text) > 0, 'its atoms')
        call helium%source(density)
        call greenleaf_esp(density, point, values, report, '{"absolute_tolerance": 1e-2}')
        call require(abs(values(1) - 2 * erfc(1.0)) < 1e-2, 'its potential')
        call require(report%number('error_estimate') <= 1e-2_real64, 'the estimate of its potential')
        call report%destroy()
        call density%destroy()
        call helium%destroy()
    end subroutine

    subroutine test_points_and_scf()
        real(real64), parameter :: at(3, 2) = reshape([0, 0, 0, 0, 3, 4], [3, 2])
        type(greenleaf_source) :: charges(1)
        type(greenleaf_molecule) :: helium
        type(greenleaf_function) :: density, orbitals(2), powers(2)
        type(greenleaf_report) :: report
        real(real64) :: values(2), gradients(3, 2)
        call greenleaf_source_from_points(at, [1.0_real64, 2.0_real64], charges(1))
        call greenleaf_apply_at('{"kind": "coulomb"}', charges, at, values, gradients)
        call require(all(abs(values - [0.4_real64, 0.2_real64]) < 1e-14), 'the potential of points')
        call require(abs(gradients(3, 1) - 8 / 125.0_real64) < 1e-14, 'its gradient')

        call helium%create('{"atoms": [{"number": 2, "at": [0, 0, 0]}]}', 0, 0)
        call greenleaf_scf(helium, 2, report, density, orbitals=orbitals, &
                           options='{"method": "hf", "absolute_tolerance": 1e-3}')
        call require(abs(report%number('energy') + 2.86168) < 1e-3, 'the energy of helium')
        call greenleaf_map(orbitals(:1), square_and_itself, powers)
        call require(abs(2 * powers(1)%integral() - density%integral()) < 1e-3, 'a map with two results')
        call require(abs(powers(2)%dot(orbitals(1)) - 1) < 1e-3, 'its second result')
        call greenleaf_destroy(charges)
        call greenleaf_destroy(orbitals)
        call greenleaf_destroy(powers)
        call density%destroy()
        call report%destroy()
        call helium%destroy()
    end subroutine

    subroutine test_complex()
        type(greenleaf_space) :: line
        type(greenleaf_source) :: real_source, turned
        type(greenleaf_operator) :: propagator
        type(greenleaf_complex_function) :: moved
        complex(real64), parameter :: i = (0, 1)
        complex(real64) :: values(1)
        call line%create([-12d0], [12d0], '{"tolerance": 1e-8, "norm": "max"}')
        call real_source%from_json(line, '{"formula": "exp(-x^2)"}')
        call turned%complex_sum([i], [real_source])
        call propagator%create(line, '{"kind": "schrodinger", "time": 0.5}')
        call propagator%apply_complex(turned, moved)
        call moved%evaluate(reshape([1d0], [1, 1]), values)
        call require(abs(values(1) - i * exp(-1 / (1 + i)) / sqrt(1 + i)) < 1d-8, 'a propagated Gaussian')
        call moved%destroy()
        call propagator%destroy()
        call turned%destroy()
        call real_source%destroy()
        call line%destroy()
    end subroutine

    subroutine test_failures()
        type(greenleaf_space) :: space
        type(greenleaf_operator) :: op
        type(greenleaf_grid_plan) :: plan
        real(real64) :: values(3)
        call op%create(space, '{"kind": "poisson"}', stat, message)
        call require_refusal('space')
        call plan%apply(zero, values, stat=stat, errmsg=message)
        call require_refusal('the plan is empty')
        call space%create(zero, side(:2), stat=stat, errmsg=message)
        call require_refusal('upper has the shape (2); give (3)')
        call plan%create(zero, side, [4, 4, 4], '{"tolerence": 1}', stat, message)
        call require_refusal('did you mean "tolerance"')
        call plan%create(zero, side, [4, -4, 4], '{ }', stat, message)
        call require_refusal('along y')
    end subroutine
end program
