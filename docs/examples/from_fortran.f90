! The Hartree potential and energy of a density on a grid, as each step of a DFT code needs them. The density is a
! Gaussian of charge q, whose energy is q^2 / sqrt(2 pi).
program from_fortran
    use, intrinsic :: iso_fortran_env, only: real64
    use greenleaf
    implicit none
    real(real64), parameter :: pi = acos(-1.0_real64)
    real(real64), parameter :: lower(3) = [-5, -6, -7], upper(3) = [5, 6, 7]
    real(real64) :: density(41, 49, 57), potential(41, 49, 57), energy
    type(greenleaf_grid_plan) :: plan
    integer :: step

    call plan%create(lower, upper, shape(density), '{"tolerance": 1e-5}')
    do step = 1, 3
        call update(density, step)
        call plan%apply(density, potential, energy)
        print '(a, f10.6)', 'Hartree energy', energy
    end do
    call plan%destroy()

    if (.not. abs(energy * sqrt(2 * pi) / 9 - 1) < 2e-5) error stop 'the energy is wrong'

contains

    subroutine update(values, charge)
        real(real64), intent(out) :: values(:, :, :)
        integer, intent(in) :: charge
        integer :: i, j, k
        do concurrent(i=1:size(values, 1), j=1:size(values, 2), k=1:size(values, 3))
            values(i, j, k) = charge * exp(-sum((lower + ([i, j, k] - 1) / 4.0_real64)**2)) / pi**1.5
        end do
    end subroutine
end program
