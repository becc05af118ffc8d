// The slope of a Legendre polynomial is a sum of the lower ones of the other parity, so running sums give it.

#include "simd/contraction.hpp"
#include "simd/kernels/wide.hpp"

namespace greenleaf::internal::simd::GREENLEAF_ISA {
namespace {

/// Calls `visit(offsets, length, number)` for each pencil.
template <class Visit>
void for_each_pencil(const Pencils& pencils, const Visit& visit) {
    int number = 0;
    for (const PencilRun* run = pencils.runs; run != pencils.runs + pencils.n_runs; ++run) {
        for (int n = 0; n < run->n_pencils; ++n) visit(run->in + n * run->n_in, run->n_in, number++);
    }
}

}  // namespace

[[gnu::flatten]] void find_ends(const PencilEnds& ends, const Lanes* block) {
    for_each_pencil(ends.pencils, [&](const Offset* at, int length, int number) {
        Wide even = Wide::all(0);
        Wide odd = Wide::all(0);
        for (int i = 0; i < length; i += 2) {
            even = fma(Wide::all(ends.roots[i]), load(block, at[i]), even);
            if (i + 1 < length) odd = fma(Wide::all(ends.roots[i + 1]), load(block, at[i + 1]), odd);
        }
        store(ends.lower + number, 0, even - odd);
        store(ends.upper + number, 0, even + odd);
    });
}

[[gnu::flatten]] void differentiate(const PencilEnds& steps, const Lanes* in, double factor, Lanes* out) {
    for_each_pencil(steps.pencils, [&](const Offset* at, int length, int number) {
        const Wide even = load(steps.upper + number) - load(steps.lower + number);
        const Wide odd = load(steps.upper + number) + load(steps.lower + number);
        Wide own = length % 2 == 1 ? even : odd;
        Wide other = length % 2 == 1 ? odd : even;
        for (int i = length; i-- > 0;) {
            const Wide next = fma(Wide::all(2 * steps.roots[i]), load(in, at[i]), other);
            store(out, at[i], Wide::all(factor * steps.roots[i]) * own);
            other = own;
            own = next;
        }
    });
}

}  // namespace greenleaf::internal::simd::GREENLEAF_ISA
