#include "scf/functional.hpp"

#include <fmt/format.h>
#include <xc.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <map>
#include <sstream>
#include <string>

#include "greenleaf/errors.hpp"

namespace greenleaf::internal::scf {
namespace {

/// Under this density a functional adds nothing that shows in an energy, and several of libxc's lose their digits.
constexpr double density_floor = 1e-12;

/// libxc gets this many points at a time, whose arrays fit in the nearest cache.
constexpr std::size_t points_per_call = 256;

constexpr std::string_view accepted_methods =
    "give hf, lda, pbe, pbe0, blyp, b3lyp, or libxc's names of local, gradient and global hybrid functionals, joined "
    "by + as in gga_x_b88+gga_c_p86";

bool has_gradient(const xc_func_type& part) {
    return part.info->family == XC_FAMILY_GGA || part.info->family == XC_FAMILY_HYB_GGA;
}

/// Why the iteration cannot use `part`, or null if it can.
const char* obstacle_in(const xc_func_type& part) {
    const auto has = [&](int flags) { return (part.info->flags & flags) != 0; };
    if (!has_gradient(part) && part.info->family != XC_FAMILY_LDA && part.info->family != XC_FAMILY_HYB_LDA)
        return "is a meta-GGA";
    if (has(XC_FLAGS_HYB_CAM | XC_FLAGS_HYB_CAMY | XC_FLAGS_HYB_LC | XC_FLAGS_HYB_LCY)) return "is range-separated";
    if (has(XC_FLAGS_VV10)) return "has nonlocal correlation";
    if (part.info->kind == XC_KINETIC) return "is a kinetic functional";
    if (!has(XC_FLAGS_3D)) return "is not for three dimensions";
    return has(XC_FLAGS_HAVE_EXC) && has(XC_FLAGS_HAVE_VXC) ? nullptr : "has no energy or no potential";
}

/// libxc's arguments and results for some points, with the spins running fastest.
struct XcArrays {
    std::array<double, 2 * points_per_call> densities;
    std::array<double, 3 * points_per_call> sigmas;  ///< The products of the spins' gradients.
    std::array<double, points_per_call> energies;    ///< For each electron.
};

}  // namespace

Functional::Functional(std::string_view method, int n_spins) : n_spins_(n_spins) {
    static const std::map<std::string, std::string> short_names{
        {"lda", "lda_x lda_c_vwn"},      {"pbe", "gga_x_pbe gga_c_pbe"}, {"pbe0", "hyb_gga_xc_pbeh"},
        {"blyp", "gga_x_b88 gga_c_lyp"}, {"b3lyp", "hyb_gga_xc_b3lyp"},  {"hartree-fock", "hf"}};
    std::string names;
    for (const unsigned char letter : method)
        names += letter == '+' || letter == ',' ? ' ' : static_cast<char>(std::tolower(letter));
    std::istringstream words(short_names.contains(names) ? short_names.at(names) : names);
    for (std::string name; words >> name;) name == "hf" ? void(exact_exchange_ += 1) : add_part(name);
    if (parts_.empty() && exact_exchange_ == 0) throw InputError(fmt::format("it is empty; {}", accepted_methods));
}

void Functional::add_part(std::string_view name) {
    const int number = xc_functional_get_number(std::string(name).c_str());
    xc_func_type made{};
    if (number <= 0 || xc_func_init(&made, number, n_spins_) != 0)
        throw InputError(fmt::format(R"("{}" is not known; {})", name, accepted_methods));
    xc_func_type& part = *parts_.emplace_back(new xc_func_type(made), [](xc_func_type* own) {
        xc_func_end(own);
        delete own;
    });
    if (const char* obstacle = obstacle_in(part))
        throw InputError(fmt::format(R"("{}" {}; {})", name, obstacle, accepted_methods));
    xc_func_set_dens_threshold(&part, std::max(part.dens_threshold, density_floor));
    if (part.info->family == XC_FAMILY_HYB_GGA || part.info->family == XC_FAMILY_HYB_LDA)
        exact_exchange_ += xc_hyb_exx_coef(&part);
    n_columns_ = std::max(n_columns_, has_gradient(part) ? 4 : 1);
}

void Functional::evaluate(std::span<const std::span<double>> columns) const {
    const int n_sigmas = 2 * n_spins_ - 1;
    for (std::size_t first = 0; first < columns.front().size(); first += points_per_call) {
        const std::size_t count = std::min(points_per_call, columns.front().size() - first);
        const auto at = [&](int spin, int column, std::size_t n) -> double& {
            return columns[spin * n_columns_ + column][first + n];
        };
        XcArrays given{};
        for (std::size_t n = 0; n < count; ++n) {
            for (int spin = 0; spin < n_spins_; ++spin) {
                given.densities[n * n_spins_ + spin] = std::max(at(spin, 0, n), 0.0);
                for (int other = spin; other < n_spins_; ++other) {
                    for (int axis = 1; axis < n_columns_; ++axis)
                        given.sigmas[n * n_sigmas + spin + other] += at(spin, axis, n) * at(other, axis, n);
                }
            }
        }

        XcArrays sums{};
        for (const auto& part : parts_) {
            XcArrays own{};
            if (has_gradient(*part)) {
                xc_gga_exc_vxc(part.get(), count, given.densities.data(), given.sigmas.data(), own.energies.data(),
                               own.densities.data(), own.sigmas.data());
            } else {
                xc_lda_exc_vxc(part.get(), count, given.densities.data(), own.energies.data(), own.densities.data());
            }
            std::ranges::transform(sums.densities, own.densities, sums.densities.begin(), std::plus());
            std::ranges::transform(sums.sigmas, own.sigmas, sums.sigmas.begin(), std::plus());
            std::ranges::transform(sums.energies, own.energies, sums.energies.begin(), std::plus());
        }

        for (std::size_t n = 0; n < count; ++n) {
            const double* by_sigma = &sums.sigmas[n * n_sigmas];
            for (int axis = 1; axis < n_columns_; ++axis) {
                const std::array slopes{at(0, axis, n), at(n_spins_ - 1, axis, n)};
                for (std::ptrdiff_t spin = 0; spin < n_spins_; ++spin) {
                    at(static_cast<int>(spin), axis, n) =
                        2 * by_sigma[2 * spin] * slopes[spin] + (n_spins_ == 2 ? by_sigma[1] * slopes[1 - spin] : 0);
                }
            }
            double density = 0;
            for (int spin = 0; spin < n_spins_; ++spin) {
                density += given.densities[n * n_spins_ + spin];
                at(spin, 0, n) = sums.densities[n * n_spins_ + spin];
            }
            at(n_spins_, 0, n) = density * sums.energies[n];
        }
    }
}

}  // namespace greenleaf::internal::scf
