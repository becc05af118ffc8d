#pragma once

#include <array>
#include <complex>
#include <concepts>
#include <cstddef>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "greenleaf/basis_set.hpp"
#include "greenleaf/function.hpp"

namespace greenleaf {

namespace internal {

namespace facade {
struct Recipe;
}

/// Fills its second argument with the values at all combinations of the coordinates, the last axis running fastest.
using GridSampler = std::function<void(const std::array<std::span<const double>, 3>&, std::span<double>)>;

template <int D, class Visit>
void for_each_point(const std::array<std::span<const double>, 3>& grid, Visit visit) {
    for (const double x : grid[0]) {
        if constexpr (D == 1) {
            visit(Point<1>{x});
        } else {
            for (const double y : grid[1]) {
                if constexpr (D == 2) {
                    visit(Point<2>{x, y});
                } else {
                    for (const double z : grid[2]) visit(Point<3>{x, y, z});
                }
            }
        }
    }
}

/// The loop over a box is compiled with the callable, so that it can be inlined.
template <int D, class Callable>
GridSampler sampler_of(Callable callable) {
    return [shared = std::make_shared<Callable>(std::move(callable))](const auto& grid, std::span<double> values) {
        Callable& at = *shared;
        double* value = values.data();
        for_each_point<D>(grid, [&](const Point<D>& point) { *value++ = at(point); });
    };
}

}  // namespace internal

template <int D>
class ComplexFunction;

/// A hint that a source changes quickly near `at`, over about `width`, or 0 if that is not known.
template <int D>
struct Feature {
    Point<D> at{};
    double width = 0;
};

/// amplitude * exp(-exponent |x - at|^2)
template <int D>
struct GREENLEAF_API Gaussian {
    Point<D> at{};
    double exponent = 1;
    double amplitude = 1;

    /// The one whose integral over all space is `charge`.
    static Gaussian with_charge(const Point<D>& at, double exponent, double charge);
};

enum class CubeUnits { as_declared, bohr, angstrom, nm };

/// Facts that a file may not state, as in the keys beside a job's `file`.
struct ReadOptions {
    CubeUnits units = CubeUnits::as_declared;  ///< Of the lengths in a grid's or an XYZ file. They become bohr.
    int component = 0;                         ///< Which of a file's several functions, counted from 1.
    std::optional<double> charge{};            ///< The molecule's net charge. A file that contradicts it is refused.
    NuclearCharges nuclear_charges{};
    std::string density{};  ///< Which of an fchk file's, such as "scf" or "mp2". By default the most correlated.
};

/// A function as the user knows it, before any tree is chosen for it. It keeps a copy of what it is built from.
template <int D>
class GREENLEAF_API Source {
public:
    using Batch = std::function<void(std::span<const Point<D>> points, std::span<double> values)>;

    /// `callable(point)` is called from many threads at once, unless `Execution::serial_callable` is set.
    /// A peak that is far narrower than its surroundings can be missed unless it is among the `features`.
    template <class Callable>
        requires(std::is_invocable_r_v<double, Callable&, const Point<D>&> && !std::is_same_v<Callable, Function<D>>)
    Source(Callable callable, const std::vector<Feature<D>>& features = {})
        : Source(from_sampler(internal::sampler_of<D>(std::move(callable)), features)) {}

    /// A source may be complex, for the calls of complex.hpp. So may a formula, with `i`, or a file.
    template <class Callable>
        requires(std::same_as<std::invoke_result_t<Callable&, const Point<D>&>, std::complex<double>> &&
                 !std::is_same_v<Callable, ComplexFunction<D>>)
    Source(Callable callable, const std::vector<Feature<D>>& features = {})
        : Source(from_parts(std::make_shared<Callable>(std::move(callable)), features)) {}

    Source(const Function<D>& function);
    Source(const ComplexFunction<D>& function);

    /// Like a callable, but given many points at a time.
    static Source batch(Batch callable, const std::vector<Feature<D>>& features = {});

    /// `defines` names further formulas that `text` may use. Narrow peaks are found without hints.
    static Source formula(std::string_view text, const std::map<std::string, std::string>& defines = {},
                          const std::vector<Feature<D>>& features = {});

    /// Their sum, wrapped around periodic axes and cut off at other walls.
    static Source gaussians(const std::vector<Gaussian<D>>& terms);

    /// Point charges. Only `apply_at` and `esp` take them, and the former also in a sum with any other source.
    static Source points(std::span<const Point<D>> at, std::span<const double> charges);

    /// Those in a .npy file, a table or a PQR file. Each row has the coordinates and then the charge.
    static Source points(const std::filesystem::path& path, const ReadOptions& options = {});

    /// The places of the point charges in the source, in their order.
    [[nodiscard]] std::vector<Point<D>> places() const;

    /// The smooth interpolant of samples that span the box or the cell evenly, with both ends of each axis except the
    /// upper end of a periodic one. The last axis runs fastest.
    static Source samples(std::span<const double> values, const PerAxis<std::size_t, D>& shape);

    static Source complex_samples(std::span<const std::complex<double>> values, const PerAxis<std::size_t, D>& shape);

    /// The contents of a .cube, .npy or .glf file, or the density of a Molden or fchk file, which is read at once.
    static Source file(const std::filesystem::path& path, const ReadOptions& options = {},
                       const Execution& execution = {});

    /// The domain of a grid's file or of a function, or one that holds a molecule. A cube's is periodic where its
    /// samples continue across its faces. Other sources have none, which is an `InputError`.
    [[nodiscard]] Domain<D> domain() const;

    /// The pointwise product with `function`. A callable or a formula is not decomposed alone, so a singular potential
    /// times an orbital costs only what the product needs.
    [[nodiscard]] Source times(const Function<D>& function) const;
    [[nodiscard]] Source times(const ComplexFunction<D>& function) const;

    /// The sum of factors[i] * terms[i]. It is resolved in one pass, and only as far as the sum needs.
    static Source sum(const std::vector<double>& factors, const std::vector<Source>& terms);
    static Source complex_sum(const std::vector<std::complex<double>>& factors, const std::vector<Source>& terms);

    friend Source operator+(const Source& first, const Source& second) { return sum({1, 1}, {first, second}); }
    friend Source operator-(const Source& first, const Source& second) { return sum({1, -1}, {first, second}); }
    friend Source operator-(const Source& source) { return sum({-1}, {source}); }
    friend Source operator*(double factor, const Source& source) { return sum({factor}, {source}); }
    friend Source operator*(const Source& source, double factor) { return factor * source; }
    friend Source operator*(std::complex<double> factor, const Source& source) {
        return complex_sum({factor}, {source});
    }
    Source& operator+=(const Source& other) { return *this = *this + other; }
    Source& operator-=(const Source& other) { return *this = *this - other; }

private:
    friend internal::Access;
    explicit Source(const internal::Handle<internal::facade::Recipe>& data) : data_(data) {}
    static Source from_sampler(internal::GridSampler sampler, const std::vector<Feature<D>>& features);
    template <class Callable>
    static Source from_parts(const std::shared_ptr<Callable>& callable, const std::vector<Feature<D>>& features) {
        const Source real([callable](const Point<D>& point) { return (*callable)(point).real(); }, features);
        const Source imaginary([callable](const Point<D>& point) { return (*callable)(point).imag(); }, features);
        return complex_sum({1.0, std::complex<double>(0, 1)}, {real, imaginary});
    }

    internal::Handle<internal::facade::Recipe> data_;
};

template <int D>
Source<D> operator*(const std::type_identity_t<Source<D>>& factor, const Function<D>& function) {
    return factor.times(function);
}

/// `source` to the accuracy of `space`. This also moves a `Function` to another space on the same box.
template <int D>
GREENLEAF_API Function<D> project(const Space<D>& space, const std::type_identity_t<Source<D>>& source,
                                  const Execution& execution = {});

}  // namespace greenleaf
