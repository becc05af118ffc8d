! Every call of the Fortran module, on problems that tell the axes apart.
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
        real(real64) :: density(8, 40), potential(8, 40)
        integer :: j
        density = spread([(cos(turn * j / 40), j = 0, 39)], 1, 8)
        call plan%create_cell(vectors, [8, 40], '{"operator": {"kind": "poisson"}}')
        call plan%apply(density, potential)
        call require(all(abs(potential * (turn / 3)**2 - density) < 1e-5_real64), 'a wave in a cell')
        call plan%destroy()
        call space%create_cell(vectors, '{"origin": [1, 1]}', stat, message)
        call require(stat == greenleaf_ok, 'a space in a cell')
        call space%destroy()
        call space%create_cell(0 * vectors, stat=stat, errmsg=message)
        call require_refusal('volume')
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
