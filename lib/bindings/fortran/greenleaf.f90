! Greenleaf's Fortran 2008 interface. docs/c-and-fortran.md describes it.
!
! Arrays are in Fortran's order: density(i, j, k) is at x(i), y(j), z(k), and points(:, n) is a point. Options are JSON
! text, as in greenleaf.h. A call that fails sets `stat` and `errmsg`, or without `stat` stops the program.
module greenleaf
    use, intrinsic :: iso_c_binding
    use, intrinsic :: iso_fortran_env, only: error_unit
    use greenleaf_c
    implicit none
    private
    public :: greenleaf_version, greenleaf_run_job

    integer, parameter, public :: greenleaf_ok = 0, greenleaf_system_error = 1, greenleaf_input_error = 2, &
                                  greenleaf_tolerance_error = 3, greenleaf_cancelled = 4

    ! Assignment copies no object, so destroy each once. To make one anew destroys what it held.
    type, abstract :: handle
        type(c_ptr), private :: address = c_null_ptr
        integer, private :: dimension = 0
    contains
        procedure :: destroy
    end type

    type, extends(handle), public :: greenleaf_space
    contains
        procedure :: create => create_space
        procedure :: create_cell => create_space_in_cell
        procedure :: project
    end type

    ! Extend this with the data that a source needs. Many threads call `evaluate` at once.
    type, abstract, public :: greenleaf_callable
    contains
        procedure(evaluate_callable), deferred :: evaluate
    end type

    ! What a callback's user pointer leads to: a procedure or an object.
    type :: callback
        procedure(evaluate_points), pointer, nopass :: plain => null()
        class(greenleaf_callable), allocatable :: object
        integer :: dimension = 0
    end type

    type, extends(handle), public :: greenleaf_source
        type(callback), pointer, private :: callee => null()
    contains
        procedure :: from_procedure, from_callable, from_json, from_function
        procedure, private :: from_samples_1, from_samples_2, from_samples_3
        generic :: from_samples => from_samples_1, from_samples_2, from_samples_3
        procedure :: destroy => destroy_source
    end type

    type, extends(handle), public :: greenleaf_function
    contains
        procedure :: evaluate, error_at, integral, dot, error_estimate, add, multiply, load
        procedure :: warnings => warnings_of
        procedure :: save => save_function
    end type

    type, extends(handle), public :: greenleaf_operator
    contains
        procedure :: create => create_operator
        procedure :: apply => apply_operator
        procedure :: gradient
    end type

    type, extends(handle), public :: greenleaf_grid_plan
        integer, private :: counts(3) = 0
    contains
        procedure :: create => create_plan
        procedure :: create_cell => create_plan_in_cell
        procedure, private :: apply_plan_1, apply_plan_2, apply_plan_3
        generic :: apply => apply_plan_1, apply_plan_2, apply_plan_3
    end type

    abstract interface
        subroutine evaluate_points(points, values)
            import :: c_double
            real(c_double), intent(in) :: points(:, :)
            real(c_double), intent(out) :: values(:)
        end subroutine

        subroutine evaluate_callable(self, points, values)
            import :: c_double, greenleaf_callable
            class(greenleaf_callable), intent(in) :: self
            real(c_double), intent(in) :: points(:, :)
            real(c_double), intent(out) :: values(:)
        end subroutine
    end interface

contains

    ! Errors and handles

    subroutine fail(status, message, stat, errmsg)
        integer, intent(in) :: status
        character(*), intent(in) :: message
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        if (present(errmsg)) errmsg = message
        if (present(stat)) then
            stat = status
        else
            write (error_unit, '(2a)') 'greenleaf: ', message
            error stop 1
        end if
    end subroutine

    subroutine check(status, stat, errmsg)
        integer(c_int), intent(in) :: status
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        character(:), allocatable :: message
        if (present(stat)) stat = greenleaf_ok
        if (status == greenleaf_ok) return
        call from_c(c_last_error(), message)
        call fail(status, message, stat, errmsg)
    end subroutine

    ! Whether an array's extents are those that it must have. If not, the call fails.
    logical function fits(name, extents, wanted, stat, errmsg)
        character(*), intent(in) :: name
        integer, intent(in) :: extents(:), wanted(:)
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        character(60) :: found, asked
        if (present(stat)) stat = greenleaf_ok
        fits = size(extents) == size(wanted)
        if (fits) fits = all(extents == wanted)
        if (fits) return
        write (found, '(*(i0, :, ", "))') extents
        write (asked, '(*(i0, :, ", "))') wanted
        call fail(greenleaf_input_error, name // ' has the shape (' // trim(found) // '); give (' // trim(asked) // ')', &
                  stat, errmsg)
    end function

    ! Whether a call has made `object`. If not, the call fails.
    logical function exists(name, object, stat, errmsg)
        character(*), intent(in) :: name
        class(handle), intent(in) :: object
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        if (present(stat)) stat = greenleaf_ok
        exists = c_associated(object%address)
        if (.not. exists) call fail(greenleaf_input_error, name // ' is empty; give one that a call has made', stat, errmsg)
    end function

    subroutine destroy(self)
        class(handle), intent(inout) :: self
        call check(c_destroy(self%address))
        self%address = c_null_ptr
    end subroutine

    subroutine destroy_source(self)
        class(greenleaf_source), intent(inout) :: self
        call destroy(self)
        if (associated(self%callee)) deallocate (self%callee)
    end subroutine

    ! Ends a call that has `made` an object. If it failed, `self` keeps what it held.
    subroutine take(self, status, made, dimension, stat, errmsg)
        class(handle), intent(inout) :: self
        integer(c_int), intent(in) :: status
        type(c_ptr), intent(in) :: made
        integer, value :: dimension
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        call check(status, stat, errmsg)
        if (status /= greenleaf_ok) return
        call self%destroy()
        self%address = made
        self%dimension = dimension
    end subroutine

    ! Spaces

    subroutine create_space(self, lower, upper, options, stat, errmsg)
        class(greenleaf_space), intent(inout) :: self
        real(c_double), intent(in) :: lower(:), upper(:)
        character(*), intent(in), optional :: options
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        character(:), allocatable :: settings
        type(c_ptr) :: made
        integer(c_int) :: status
        if (.not. fits('upper', shape(upper), shape(lower), stat, errmsg)) return
        call to_c(options, settings)
        status = c_space_create(size(lower), lower, upper, settings, made)
        call take(self, status, made, size(lower), stat, errmsg)
    end subroutine

    ! vectors(:, n) is a lattice vector.
    subroutine create_space_in_cell(self, vectors, options, stat, errmsg)
        class(greenleaf_space), intent(inout) :: self
        real(c_double), intent(in) :: vectors(:, :)
        character(*), intent(in), optional :: options
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        character(:), allocatable :: settings
        type(c_ptr) :: made
        integer(c_int) :: status
        if (.not. fits('vectors', shape(vectors), spread(size(vectors, 1), 1, 2), stat, errmsg)) return
        call to_c(options, settings)
        status = c_space_create_cell(size(vectors, 1), vectors, settings, made)
        call take(self, status, made, size(vectors, 1), stat, errmsg)
    end subroutine

    subroutine project(self, source, result, options, stat, errmsg)
        class(greenleaf_space), intent(in) :: self
        type(greenleaf_source), intent(in) :: source
        type(greenleaf_function), intent(inout) :: result
        character(*), intent(in), optional :: options
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        character(:), allocatable :: settings
        type(c_ptr) :: made
        integer(c_int) :: status
        call to_c(options, settings)
        status = c_project(self%address, source%address, settings, made)
        call take(result, status, made, self%dimension, stat, errmsg)
    end subroutine

    ! Sources

    recursive integer(c_int) function enter_callback(n_points, points, values, user) bind(c, name='')
        integer(c_size_t), value :: n_points
        type(c_ptr), value :: points, user
        real(c_double), intent(out) :: values(n_points)
        type(callback), pointer :: callee
        real(c_double), pointer :: columns(:, :)
        call c_f_pointer(user, callee)
        call c_f_pointer(points, columns, [int(callee%dimension, c_size_t), n_points])
        if (associated(callee%plain)) then
            call callee%plain(columns, values)
        else
            call callee%object%evaluate(columns, values)
        end if
        enter_callback = 0
    end function

    subroutine from_callback(self, space, callee, options, stat, errmsg)
        class(greenleaf_source), intent(inout) :: self
        type(greenleaf_space), intent(in) :: space
        type(callback), pointer, intent(inout) :: callee
        character(*), intent(in), optional :: options
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        character(:), allocatable :: settings
        type(c_ptr) :: made
        integer(c_int) :: status
        call to_c(options, settings)
        callee%dimension = space%dimension
        status = c_source_from_callback(space%address, c_funloc(enter_callback), c_loc(callee), settings, made)
        call take(self, status, made, space%dimension, stat, errmsg)
        if (status == greenleaf_ok) then
            self%callee => callee
        else
            deallocate (callee)
        end if
    end subroutine

    ! Many threads call `evaluate` at once.
    subroutine from_procedure(self, space, evaluate, options, stat, errmsg)
        class(greenleaf_source), intent(inout) :: self
        type(greenleaf_space), intent(in) :: space
        procedure(evaluate_points) :: evaluate
        character(*), intent(in), optional :: options
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        type(callback), pointer :: callee
        allocate (callee)
        callee%plain => evaluate
        call from_callback(self, space, callee, options, stat, errmsg)
    end subroutine

    ! The source keeps a copy of `object`.
    subroutine from_callable(self, space, object, options, stat, errmsg)
        class(greenleaf_source), intent(inout) :: self
        type(greenleaf_space), intent(in) :: space
        class(greenleaf_callable), intent(in) :: object
        character(*), intent(in), optional :: options
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        type(callback), pointer :: callee
        allocate (callee)
        allocate (callee%object, source=object)
        call from_callback(self, space, callee, options, stat, errmsg)
    end subroutine

    subroutine from_json(self, space, json, options, stat, errmsg)
        class(greenleaf_source), intent(inout) :: self
        type(greenleaf_space), intent(in) :: space
        character(*), intent(in) :: json
        character(*), intent(in), optional :: options
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        character(:), allocatable :: settings
        type(c_ptr) :: made
        integer(c_int) :: status
        call to_c(options, settings)
        status = c_source_from_json(space%address, trim(json) // c_null_char, settings, made)
        call take(self, status, made, space%dimension, stat, errmsg)
    end subroutine

    subroutine from_function(self, f, stat, errmsg)
        class(greenleaf_source), intent(inout) :: self
        type(greenleaf_function), intent(in) :: f
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        type(c_ptr) :: made
        integer(c_int) :: status
        status = c_source_from_function(f%address, made)
        call take(self, status, made, f%dimension, stat, errmsg)
    end subroutine

    subroutine from_array(self, space, values, extents, stat, errmsg)
        class(greenleaf_source), intent(inout) :: self
        type(greenleaf_space), intent(in) :: space
        real(c_double), intent(in) :: values(*)
        integer, intent(in) :: extents(:)
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        character(:), allocatable :: settings
        type(c_ptr) :: made
        integer(c_int) :: status
        if (.not. exists('the space', space, stat, errmsg)) return
        if (size(extents) /= space%dimension) then
            call fail(greenleaf_input_error, 'give the samples an axis for each axis of the space', stat, errmsg)
            return
        end if
        call with_fortran_order(terminated=settings)
        status = c_source_from_samples(space%address, int(extents, c_size_t), values, settings, made)
        call take(self, status, made, space%dimension, stat, errmsg)
    end subroutine

    subroutine from_samples_1(self, space, values, stat, errmsg)
        class(greenleaf_source), intent(inout) :: self
        type(greenleaf_space), intent(in) :: space
        real(c_double), intent(in) :: values(:)
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        call from_array(self, space, values, shape(values), stat, errmsg)
    end subroutine

    subroutine from_samples_2(self, space, values, stat, errmsg)
        class(greenleaf_source), intent(inout) :: self
        type(greenleaf_space), intent(in) :: space
        real(c_double), intent(in) :: values(:, :)
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        call from_array(self, space, values, shape(values), stat, errmsg)
    end subroutine

    subroutine from_samples_3(self, space, values, stat, errmsg)
        class(greenleaf_source), intent(inout) :: self
        type(greenleaf_space), intent(in) :: space
        real(c_double), intent(in) :: values(:, :, :)
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        call from_array(self, space, values, shape(values), stat, errmsg)
    end subroutine

    ! Operators

    subroutine create_operator(self, space, json, stat, errmsg)
        class(greenleaf_operator), intent(inout) :: self
        type(greenleaf_space), intent(in) :: space
        character(*), intent(in) :: json
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        type(c_ptr) :: made
        integer(c_int) :: status
        status = c_operator_create(space%address, trim(json) // c_null_char, made)
        call take(self, status, made, space%dimension, stat, errmsg)
    end subroutine

    subroutine apply_operator(self, source, result, options, stat, errmsg)
        class(greenleaf_operator), intent(in) :: self
        type(greenleaf_source), intent(in) :: source
        type(greenleaf_function), intent(inout) :: result
        character(*), intent(in), optional :: options
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        character(:), allocatable :: settings
        type(c_ptr) :: made
        integer(c_int) :: status
        call to_c(options, settings)
        status = c_operator_apply(self%address, source%address, settings, made)
        call take(result, status, made, self%dimension, stat, errmsg)
    end subroutine

    subroutine gradient(self, source, components, options, stat, errmsg)
        class(greenleaf_operator), intent(in) :: self
        type(greenleaf_source), intent(in) :: source
        type(greenleaf_function), intent(inout) :: components(:)
        character(*), intent(in), optional :: options
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        character(:), allocatable :: settings
        type(c_ptr) :: made(3)
        integer(c_int) :: status
        integer :: axis
        if (.not. exists('the operator', self, stat, errmsg)) return
        if (.not. fits('components', shape(components), [self%dimension], stat, errmsg)) return
        call to_c(options, settings)
        made = c_null_ptr
        status = c_operator_gradient(self%address, source%address, settings, made)
        do axis = 1, self%dimension
            call take(components(axis), status, made(axis), self%dimension, stat, errmsg)
        end do
    end subroutine

    ! Plans

    subroutine create_plan(self, lower, upper, counts, options, stat, errmsg)
        class(greenleaf_grid_plan), intent(inout) :: self
        real(c_double), intent(in) :: lower(:), upper(:)
        integer, intent(in) :: counts(:)
        character(*), intent(in), optional :: options
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        character(:), allocatable :: settings
        type(c_ptr) :: made
        integer(c_int) :: status
        if (.not. fits('upper', shape(upper), shape(lower), stat, errmsg)) return
        if (.not. fits('counts', shape(counts), shape(lower), stat, errmsg)) return
        call with_fortran_order(options, settings)
        status = c_grid_plan_create(size(lower), lower, upper, int(max(counts, 0), c_size_t), settings, made)
        call take(self, status, made, size(lower), stat, errmsg)
        if (status == greenleaf_ok) self%counts(:size(counts)) = counts
    end subroutine

    subroutine create_plan_in_cell(self, vectors, counts, options, stat, errmsg)
        class(greenleaf_grid_plan), intent(inout) :: self
        real(c_double), intent(in) :: vectors(:, :)
        integer, intent(in) :: counts(:)
        character(*), intent(in), optional :: options
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        character(:), allocatable :: settings
        type(c_ptr) :: made
        integer(c_int) :: status
        if (.not. fits('vectors', shape(vectors), spread(size(counts), 1, 2), stat, errmsg)) return
        call with_fortran_order(options, settings)
        status = c_grid_plan_create_cell(size(counts), vectors, int(max(counts, 0), c_size_t), settings, made)
        call take(self, status, made, size(counts), stat, errmsg)
        if (status == greenleaf_ok) self%counts(:size(counts)) = counts
    end subroutine

    subroutine print_warnings(text)
        character(*), intent(in) :: text
        if (len(text) > 0) write (error_unit, '(2a)') 'greenleaf: warning: ', text
    end subroutine

    ! The arrays have the grid's shape, or are flat. `warnings` is not optional, since gfortran 12 would lose its length.
    subroutine apply_plan(self, density, density_shape, potential, potential_shape, energy, warnings, result, options, &
                          stat, errmsg)
        class(greenleaf_grid_plan), intent(in) :: self
        real(c_double), intent(in) :: density(*)
        real(c_double), intent(inout) :: potential(*)
        integer, intent(in) :: density_shape(:), potential_shape(:)
        real(c_double), intent(out), optional :: energy
        character(:), allocatable, intent(out) :: warnings
        type(greenleaf_function), intent(inout), optional :: result
        character(*), intent(in), optional :: options
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        character(:), allocatable :: settings
        integer, allocatable :: wanted(:)
        type(greenleaf_function) :: whole
        real(c_double) :: half_product
        type(c_ptr) :: made
        integer(c_int) :: status
        warnings = ''
        if (.not. exists('the plan', self, stat, errmsg)) return
        allocate (wanted, source=self%counts(:self%dimension))
        if (size(density_shape) == 1) wanted = [product(wanted)]
        if (.not. fits('the density', density_shape, wanted, stat, errmsg)) return
        if (.not. fits('the potential', potential_shape, wanted, stat, errmsg)) return
        call to_c(options, settings)
        status = c_grid_plan_apply(self%address, density, settings, potential, half_product, made)
        call take(whole, status, made, self%dimension, stat, errmsg)
        if (status /= greenleaf_ok) return
        if (present(energy)) energy = half_product
        call whole%warnings(warnings)
        if (present(result)) then
            call take(result, status, made, self%dimension)
        else
            call whole%destroy()
        end if
    end subroutine

    subroutine apply_plan_1(self, density, potential, energy, warnings, result, options, stat, errmsg)
        class(greenleaf_grid_plan), intent(in) :: self
        real(c_double), intent(in) :: density(:)
        real(c_double), intent(inout) :: potential(:)
        real(c_double), intent(out), optional :: energy
        character(:), allocatable, intent(out), optional :: warnings
        type(greenleaf_function), intent(inout), optional :: result
        character(*), intent(in), optional :: options
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        character(:), allocatable :: doubts
        call apply_plan(self, density, shape(density), potential, shape(potential), energy, doubts, result, options, &
                        stat, errmsg)
        if (present(warnings)) warnings = doubts
        if (.not. present(warnings)) call print_warnings(doubts)
    end subroutine

    subroutine apply_plan_2(self, density, potential, energy, warnings, result, options, stat, errmsg)
        class(greenleaf_grid_plan), intent(in) :: self
        real(c_double), intent(in) :: density(:, :)
        real(c_double), intent(inout) :: potential(:, :)
        real(c_double), intent(out), optional :: energy
        character(:), allocatable, intent(out), optional :: warnings
        type(greenleaf_function), intent(inout), optional :: result
        character(*), intent(in), optional :: options
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        character(:), allocatable :: doubts
        call apply_plan(self, density, shape(density), potential, shape(potential), energy, doubts, result, options, &
                        stat, errmsg)
        if (present(warnings)) warnings = doubts
        if (.not. present(warnings)) call print_warnings(doubts)
    end subroutine

    subroutine apply_plan_3(self, density, potential, energy, warnings, result, options, stat, errmsg)
        class(greenleaf_grid_plan), intent(in) :: self
        real(c_double), intent(in) :: density(:, :, :)
        real(c_double), intent(inout) :: potential(:, :, :)
        real(c_double), intent(out), optional :: energy
        character(:), allocatable, intent(out), optional :: warnings
        type(greenleaf_function), intent(inout), optional :: result
        character(*), intent(in), optional :: options
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        character(:), allocatable :: doubts
        call apply_plan(self, density, shape(density), potential, shape(potential), energy, doubts, result, options, &
                        stat, errmsg)
        if (present(warnings)) warnings = doubts
        if (.not. present(warnings)) call print_warnings(doubts)
    end subroutine

    ! Functions

    subroutine evaluate(self, points, values, options, stat, errmsg)
        class(greenleaf_function), intent(in) :: self
        real(c_double), intent(in) :: points(:, :)
        real(c_double), intent(inout) :: values(:)
        character(*), intent(in), optional :: options
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        character(:), allocatable :: settings
        if (.not. exists('the function', self, stat, errmsg)) return
        if (.not. fits('points', shape(points), [self%dimension, size(values)], stat, errmsg)) return
        call to_c(options, settings)
        call check(c_function_evaluate(self%address, size(values, kind=c_size_t), points, settings, values), stat, errmsg)
    end subroutine

    subroutine error_at(self, points, errors, stat, errmsg)
        class(greenleaf_function), intent(in) :: self
        real(c_double), intent(in) :: points(:, :)
        real(c_double), intent(inout) :: errors(:)
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        if (.not. exists('the function', self, stat, errmsg)) return
        if (.not. fits('points', shape(points), [self%dimension, size(errors)], stat, errmsg)) return
        call check(c_function_error_at(self%address, size(errors, kind=c_size_t), points, errors), stat, errmsg)
    end subroutine

    real(c_double) function integral(self, stat, errmsg)
        class(greenleaf_function), intent(in) :: self
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        call check(c_function_integral(self%address, integral), stat, errmsg)
    end function

    real(c_double) function dot(self, other, stat, errmsg)
        class(greenleaf_function), intent(in) :: self
        type(greenleaf_function), intent(in) :: other
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        call check(c_function_dot(self%address, other%address, dot), stat, errmsg)
    end function

    real(c_double) function error_estimate(self, stat, errmsg)
        class(greenleaf_function), intent(in) :: self
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        call check(c_function_error_estimate(self%address, c_null_ptr, error_estimate), stat, errmsg)
    end function

    subroutine warnings_of(self, text, stat, errmsg)
        class(greenleaf_function), intent(in) :: self
        character(:), allocatable, intent(out) :: text
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        type(c_ptr) :: address
        integer(c_int) :: status
        text = ''
        status = c_function_warnings(self%address, address)
        call check(status, stat, errmsg)
        if (status == greenleaf_ok) call from_c(address, text)
    end subroutine

    ! self = first_factor * first + second_factor * second
    subroutine add(self, first_factor, first, second_factor, second, options, stat, errmsg)
        class(greenleaf_function), intent(inout) :: self
        real(c_double), intent(in) :: first_factor, second_factor
        type(greenleaf_function), intent(in) :: first, second
        character(*), intent(in), optional :: options
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        character(:), allocatable :: settings
        type(c_ptr) :: made
        integer(c_int) :: status
        call to_c(options, settings)
        status = c_function_add(first_factor, first%address, second_factor, second%address, settings, made)
        call take(self, status, made, first%dimension, stat, errmsg)
    end subroutine

    ! self = first * second
    subroutine multiply(self, first, second, options, stat, errmsg)
        class(greenleaf_function), intent(inout) :: self
        type(greenleaf_function), intent(in) :: first, second
        character(*), intent(in), optional :: options
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        character(:), allocatable :: settings
        type(c_ptr) :: made
        integer(c_int) :: status
        call to_c(options, settings)
        status = c_function_multiply(first%address, second%address, settings, made)
        call take(self, status, made, first%dimension, stat, errmsg)
    end subroutine

    subroutine save_function(self, json, options, stat, errmsg)
        class(greenleaf_function), intent(in) :: self
        character(*), intent(in) :: json
        character(*), intent(in), optional :: options
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        character(:), allocatable :: settings
        call to_c(options, settings)
        call check(c_function_save(self%address, trim(json) // c_null_char, settings), stat, errmsg)
    end subroutine

    subroutine load(self, path, options, stat, errmsg)
        class(greenleaf_function), intent(inout) :: self
        character(*), intent(in) :: path
        character(*), intent(in), optional :: options
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        character(:), allocatable :: settings
        type(c_ptr) :: made
        integer(c_int) :: status, dimension
        call to_c(options, settings)
        dimension = 0
        status = c_function_load(trim(path) // c_null_char, settings, made)
        if (status == greenleaf_ok) status = c_function_dimension(made, dimension)
        call take(self, status, made, dimension, stat, errmsg)
    end subroutine

    ! Jobs

    subroutine greenleaf_run_job(job, report, folder, options, stat, errmsg)
        character(*), intent(in) :: job
        character(:), allocatable, intent(out) :: report
        character(*), intent(in), optional :: folder, options
        integer, intent(out), optional :: stat
        character(*), intent(inout), optional :: errmsg
        character(:), allocatable :: base, settings
        type(c_ptr) :: made, text
        integer(c_int) :: status
        report = ''
        call to_c(folder, base)
        call to_c(options, settings)
        status = c_run_job(trim(job) // c_null_char, base, settings, made)
        call check(status, stat, errmsg)
        if (status /= greenleaf_ok) return
        call check(c_report_json(made, text))
        call from_c(text, report)
        call check(c_destroy(made))
    end subroutine

    function greenleaf_version() result(version)
        character(:), allocatable :: version
        call from_c(c_version(), version)
    end function
end module
