! The whole Poisson job, with the density of problems.hpp as a Fortran callable.
module from_fortran
    use, intrinsic :: iso_c_binding
    use greenleaf
    implicit none
    real(c_double), parameter :: pi = acos(-1.0_c_double)

    type, extends(greenleaf_callable) :: problem
        logical :: neutral
        real(c_double), allocatable :: shells(:, :)  ! For each: its place, exponent and charge.
    contains
        procedure :: evaluate
    end type

contains

    subroutine evaluate(self, points, values)
        class(problem), intent(in) :: self
        real(c_double), intent(in) :: points(:, :)
        real(c_double), intent(out) :: values(:)
        integer :: n
        do n = 1, size(values)
            values(n) = density(self%neutral, size(self%shells, 2), self%shells, points(1, n), points(2, n), points(3, n))
        end do
    end subroutine

    pure real(c_double) function density(neutral, n_shells, shells, x, y, z)
        logical, value :: neutral
        integer, value :: n_shells
        real(c_double), intent(in) :: shells(5, n_shells)
        real(c_double), value :: x, y, z
        real(c_double) :: a, t
        integer :: s
        density = 0
        do s = 1, n_shells
            a = shells(4, s)
            t = a * ((shells(1, s) - x)**2 + (shells(2, s) - y)**2 + (shells(3, s) - z)**2)
            if (t >= 60) cycle
            if (neutral) then
                density = density + a * (6 - 4 * t) * exp(-t)
            else
                density = density + shells(5, s) * a / pi * sqrt(a / pi) * exp(-t)
            end if
        end do
    end function

    real(c_double) function whole_job_from_fortran(neutral, n_shells, shells, features) bind(c)
        integer(c_int), value :: neutral, n_shells
        real(c_double), intent(in) :: shells(5, n_shells)
        character(kind=c_char), intent(in) :: features(*)
        character(:), allocatable :: options
        type(greenleaf_space) :: space
        type(greenleaf_source) :: source
        type(greenleaf_operator) :: poisson
        type(greenleaf_function) :: result
        options = ''
        do while (features(len(options) + 1) /= c_null_char)
            options = options // features(len(options) + 1)
        end do
        call space%create(real([0, 0, 0], c_double), real([1, 1, 1], c_double), '{"tolerance": 1e-6}')
        call source%from_callable(space, problem(neutral /= 0, shells), options)
        call poisson%create(space, '{"kind": "poisson"}')
        call poisson%apply(source, result, '{"max_threads": 1}')
        whole_job_from_fortran = result%integral()
        call result%destroy()
        call poisson%destroy()
        call source%destroy()
        call space%destroy()
    end function
end module
