! greenleaf.h as Fortran sees it, and the passing of text. Programs use the module greenleaf instead.
module greenleaf_c
    use, intrinsic :: iso_c_binding
    implicit none

    interface
        type(c_ptr) function c_version() bind(c, name='greenleaf_version')
            import
        end function

        type(c_ptr) function c_last_error() bind(c, name='greenleaf_last_error')
            import
        end function

        integer(c_size_t) function c_length(text) bind(c, name='strlen')
            import
            type(c_ptr), value :: text
        end function

        integer(c_int) function c_destroy(handle) bind(c, name='greenleaf_destroy')
            import
            type(c_ptr), value :: handle
        end function

        integer(c_int) function c_space_create(dimension, lower, upper, options, space) &
            bind(c, name='greenleaf_space_create')
            import
            integer(c_int), value :: dimension
            real(c_double), intent(in) :: lower(*), upper(*)
            character(kind=c_char), intent(in) :: options(*)
            type(c_ptr), intent(out) :: space
        end function

        integer(c_int) function c_space_create_cell(dimension, vectors, options, space) &
            bind(c, name='greenleaf_space_create_cell')
            import
            integer(c_int), value :: dimension
            real(c_double), intent(in) :: vectors(*)
            character(kind=c_char), intent(in) :: options(*)
            type(c_ptr), intent(out) :: space
        end function

        integer(c_int) function c_source_from_callback(space, callback, user, options, source) &
            bind(c, name='greenleaf_source_from_callback')
            import
            type(c_ptr), value :: space
            type(c_funptr), value :: callback
            type(c_ptr), value :: user
            character(kind=c_char), intent(in) :: options(*)
            type(c_ptr), intent(out) :: source
        end function

        integer(c_int) function c_source_from_json(space, json, options, source) &
            bind(c, name='greenleaf_source_from_json')
            import
            type(c_ptr), value :: space
            character(kind=c_char), intent(in) :: json(*), options(*)
            type(c_ptr), intent(out) :: source
        end function

        integer(c_int) function c_source_from_samples(space, shape, values, options, source) &
            bind(c, name='greenleaf_source_from_samples')
            import
            type(c_ptr), value :: space
            integer(c_size_t), intent(in) :: shape(*)
            real(c_double), intent(in) :: values(*)
            character(kind=c_char), intent(in) :: options(*)
            type(c_ptr), intent(out) :: source
        end function

        integer(c_int) function c_source_from_function(f, source) bind(c, name='greenleaf_source_from_function')
            import
            type(c_ptr), value :: f
            type(c_ptr), intent(out) :: source
        end function

        integer(c_int) function c_project(space, source, options, made) bind(c, name='greenleaf_project')
            import
            type(c_ptr), value :: space, source
            character(kind=c_char), intent(in) :: options(*)
            type(c_ptr), intent(out) :: made
        end function

        integer(c_int) function c_operator_create(space, json, op) bind(c, name='greenleaf_operator_create')
            import
            type(c_ptr), value :: space
            character(kind=c_char), intent(in) :: json(*)
            type(c_ptr), intent(out) :: op
        end function

        integer(c_int) function c_operator_apply(op, source, options, made) bind(c, name='greenleaf_operator_apply')
            import
            type(c_ptr), value :: op, source
            character(kind=c_char), intent(in) :: options(*)
            type(c_ptr), intent(out) :: made
        end function

        integer(c_int) function c_operator_gradient(op, source, options, components) &
            bind(c, name='greenleaf_operator_gradient')
            import
            type(c_ptr), value :: op, source
            character(kind=c_char), intent(in) :: options(*)
            type(c_ptr), intent(inout) :: components(*)
        end function

        integer(c_int) function c_grid_plan_create(dimension, lower, upper, shape, options, plan) &
            bind(c, name='greenleaf_grid_plan_create')
            import
            integer(c_int), value :: dimension
            real(c_double), intent(in) :: lower(*), upper(*)
            integer(c_size_t), intent(in) :: shape(*)
            character(kind=c_char), intent(in) :: options(*)
            type(c_ptr), intent(out) :: plan
        end function

        integer(c_int) function c_grid_plan_create_cell(dimension, vectors, shape, options, plan) &
            bind(c, name='greenleaf_grid_plan_create_cell')
            import
            integer(c_int), value :: dimension
            real(c_double), intent(in) :: vectors(*)
            integer(c_size_t), intent(in) :: shape(*)
            character(kind=c_char), intent(in) :: options(*)
            type(c_ptr), intent(out) :: plan
        end function

        integer(c_int) function c_grid_plan_apply(plan, density, options, potential, energy, made) &
            bind(c, name='greenleaf_grid_plan_apply')
            import
            type(c_ptr), value :: plan
            real(c_double), intent(in) :: density(*)
            character(kind=c_char), intent(in) :: options(*)
            real(c_double), intent(inout) :: potential(*), energy
            type(c_ptr), intent(out) :: made
        end function

        integer(c_int) function c_function_dimension(f, dimension) bind(c, name='greenleaf_function_dimension')
            import
            type(c_ptr), value :: f
            integer(c_int), intent(out) :: dimension
        end function

        integer(c_int) function c_function_evaluate(f, n_points, points, options, values) &
            bind(c, name='greenleaf_function_evaluate')
            import
            type(c_ptr), value :: f
            integer(c_size_t), value :: n_points
            real(c_double), intent(in) :: points(*)
            character(kind=c_char), intent(in) :: options(*)
            real(c_double), intent(inout) :: values(*)
        end function

        integer(c_int) function c_function_integral(f, integral) bind(c, name='greenleaf_function_integral')
            import
            type(c_ptr), value :: f
            real(c_double), intent(out) :: integral
        end function

        integer(c_int) function c_function_dot(first, second, dot) bind(c, name='greenleaf_function_dot')
            import
            type(c_ptr), value :: first, second
            real(c_double), intent(out) :: dot
        end function

        integer(c_int) function c_function_add(first_factor, first, second_factor, second, options, made) &
            bind(c, name='greenleaf_function_add')
            import
            real(c_double), value :: first_factor
            type(c_ptr), value :: first
            real(c_double), value :: second_factor
            type(c_ptr), value :: second
            character(kind=c_char), intent(in) :: options(*)
            type(c_ptr), intent(out) :: made
        end function

        integer(c_int) function c_function_multiply(first, second, options, made) &
            bind(c, name='greenleaf_function_multiply')
            import
            type(c_ptr), value :: first, second
            character(kind=c_char), intent(in) :: options(*)
            type(c_ptr), intent(out) :: made
        end function

        integer(c_int) function c_function_error_estimate(f, part, estimate) &
            bind(c, name='greenleaf_function_error_estimate')
            import
            type(c_ptr), value :: f, part
            real(c_double), intent(out) :: estimate
        end function

        integer(c_int) function c_function_error_at(f, n_points, points, errors) &
            bind(c, name='greenleaf_function_error_at')
            import
            type(c_ptr), value :: f
            integer(c_size_t), value :: n_points
            real(c_double), intent(in) :: points(*)
            real(c_double), intent(inout) :: errors(*)
        end function

        integer(c_int) function c_function_warnings(f, text) bind(c, name='greenleaf_function_warnings')
            import
            type(c_ptr), value :: f
            type(c_ptr), intent(out) :: text
        end function

        integer(c_int) function c_function_save(f, json, options) bind(c, name='greenleaf_function_save')
            import
            type(c_ptr), value :: f
            character(kind=c_char), intent(in) :: json(*), options(*)
        end function

        integer(c_int) function c_function_load(path, options, f) bind(c, name='greenleaf_function_load')
            import
            character(kind=c_char), intent(in) :: path(*), options(*)
            type(c_ptr), intent(out) :: f
        end function

        integer(c_int) function c_run_job(job, folder, options, report) bind(c, name='greenleaf_run_job')
            import
            character(kind=c_char), intent(in) :: job(*), folder(*), options(*)
            type(c_ptr), intent(out) :: report
        end function

        integer(c_int) function c_report_json(report, json) bind(c, name='greenleaf_report_json')
            import
            type(c_ptr), value :: report
            type(c_ptr), intent(out) :: json
        end function
    end interface

contains

    ! These are subroutines, since gfortran keeps the length of a function's result where all threads share it.

    ! Without its trailing blanks. Absent text is empty.
    subroutine to_c(text, terminated)
        character(*), intent(in), optional :: text
        character(:), allocatable, intent(out) :: terminated
        terminated = c_null_char
        if (present(text)) terminated = trim(text) // c_null_char
    end subroutine

    subroutine from_c(address, text)
        type(c_ptr), intent(in) :: address
        character(:), allocatable, intent(out) :: text
        character(kind=c_char), pointer :: letters(:)
        integer :: i
        call c_f_pointer(address, letters, [c_length(address)])
        allocate (character(size(letters)) :: text)
        do i = 1, size(letters)
            text(i:i) = letters(i)
        end do
    end subroutine

    ! The JSON object `options`, with Fortran's order of arrays as its first member.
    subroutine with_fortran_order(options, terminated)
        character(*), intent(in), optional :: options
        character(:), allocatable, intent(out) :: terminated
        character(*), parameter :: opening = '{"array_order": "fortran"', blanks = ' ' // achar(9) // achar(10) // achar(13)
        integer :: brace, next
        call to_c(options, terminated)
        brace = verify(terminated, blanks)
        if (terminated(brace:brace) == c_null_char) then
            terminated = opening // '}' // c_null_char
        else if (terminated(brace:brace) == '{') then
            next = brace + verify(terminated(brace + 1:), blanks)
            terminated = opening // merge(' ', ',', terminated(next:next) == '}') // terminated(next:)
        end if
    end subroutine
end module
