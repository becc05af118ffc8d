// Debian's MADNESS lacks its table files. These are the functions that would read them, computed from the definitions
// in quadruple precision.

#include <madness/mra/legendre.h>
#include <madness/mra/twoscale.h>
#include <quadmath.h>

#include <array>
#include <map>
#include <mutex>
#include <numeric>
#include <utility>

namespace {

using madness::Tensor;
using Quad = __float128;
using Quads = std::vector<Quad>;

constexpr int max_order = 64;
std::array<double, 2 * max_order> norms;
std::array<double, 2 * max_order> ratios;

template <auto Make>
const auto& cached(int order) {
    static std::map<int, decltype(Make(0))> known;
    static std::mutex mutex;
    const std::scoped_lock lock(mutex);
    if (known.count(order) == 0) known[order] = Make(order);
    return known[order];
}

/// Orthonormal on [0, 1].
Quads polynomials(Quad x, int count) {
    Quads values(count);
    Quad before = 0;
    Quad here = 1;
    for (int i = 0; i < count; ++i) {
        values[i] = here * sqrtq(2 * i + 1);
        before = std::exchange(here, ((2 * i + 1) * (2 * x - 1) * here - i * before) / (i + 1));
    }
    return values;
}

struct Rule {
    Quads nodes;
    Quads weights;
};

Rule make_rule(int count) {
    Rule rule;
    for (int i = 0; i < count; ++i) {
        Quad t = -std::cos(M_PI * (i + 0.75) / (count + 0.5));
        Quad slope = 0;
        for (int step = 0; step < 8; ++step) {
            const Quads values = polynomials((t + 1) / 2, count + 1);
            const Quad last = values[count] / sqrtq(2 * count + 1);
            slope = count * (values[count - 1] / sqrtq(2 * count - 1) - t * last) / (1 - t * t);
            t -= last / slope;
        }
        rule.nodes.push_back((t + 1) / 2);
        rule.weights.push_back(1 / ((1 - t * t) * slope * slope));
    }
    return rule;
}

/// The scaling functions' filters, and under them the wavelets'.
Tensor<double> make_filter(int order) {
    const int size = 2 * order;
    const Rule& rule = cached<make_rule>(size);
    std::vector<Quads> rows(size, Quads(size));
    for (int n = 0; n < 2 * size; ++n) {
        const Quads child = polynomials(rule.nodes[n % size], order);
        const Quads parent = polynomials((rule.nodes[n % size] + n / size) / 2, size);
        const Quad weight = rule.weights[n % size] / sqrtq(2);
        for (int i = 0; i < size; ++i) {
            for (int j = 0; j < order; ++j) rows[i][n / size * order + j] += weight * parent[i] * child[j];
        }
    }
    const auto dot = [&](int a, int b) {
        return std::inner_product(rows[a].begin(), rows[a].end(), rows[b].begin(), Quad{0});
    };
    Tensor<double> filter(size, size);
    for (int i = 0; i < size; ++i) {
        for (int k = 0; k < 2 * i; ++k) {
            const Quad overlap = dot(i, k % i);
            for (int j = 0; j < size; ++j) rows[i][j] -= overlap * rows[k % i][j];
        }
        const Quad norm = sqrtq(dot(i, i));
        for (int j = 0; j < size; ++j) filter(i, j) = static_cast<double>(rows[i][j] /= norm);
    }
    return filter;
}

/// The cross-correlations in 2 * order polynomials on [-1, 0], and then as many on [0, 1].
Tensor<double> make_correlation(int order) {
    const int size = 2 * order;
    const Rule& outer = cached<make_rule>(size);
    const Rule& inner = cached<make_rule>(order);
    Quads sums(order * order * size);
    for (int n = 0; n < size; ++n) {
        const Quad z = outer.nodes[n];
        Quads overlaps(order * order);
        for (int m = 0; m < order; ++m) {
            const Quads shifted = polynomials((1 - z) * inner.nodes[m] + z, order);
            const Quads unshifted = polynomials((1 - z) * inner.nodes[m], order);
            for (int ij = 0; ij < order * order; ++ij) {
                overlaps[ij] += (1 - z) * inner.weights[m] * shifted[ij / order] * unshifted[ij % order];
            }
        }
        const Quads tests = polynomials(z, size);
        for (int e = 0; e < order * order * size; ++e)
            sums[e] += outer.weights[n] * overlaps[e / size] * tests[e % size];
    }
    Tensor<double> table(order, order, 2 * size);
    for (int ij = 0; ij < order * order; ++ij) {
        const int i = ij / order;
        const int j = ij % order;
        for (int k = 0; k <= i + j + 1; ++k) {
            table(i, j, size + k) = static_cast<double>(sums[ij * size + k]);
            table(i, j, k) = ((i + j + k) % 2 == 0 ? 1 : -1) * table(i, j, size + k);
        }
    }
    return table;
}

}  // namespace

namespace madness {

void load_coeffs(World& /*world*/, const char* /*folder*/) {}

void load_quadrature(World& /*world*/, const char* /*folder*/) {
    for (int count = 1; count <= max_order; ++count) cached<make_rule>(count);
}

void initialize_legendre_stuff() {
    for (int i = 0; i < 2 * max_order; ++i) {
        norms[i] = std::sqrt(2.0 * i + 1);
        ratios[i] = i / (i + 1.0);
    }
}

void legendre_polynomials(double x, long degree, double* values) {
    double before = 0;
    double here = 1;
    for (long i = 0; i <= degree; ++i) {
        values[i] = here;
        before = std::exchange(here, x * here + ratios[i] * (x * here - before));
    }
}

void legendre_scaling_functions(double x, long order, double* values) {
    legendre_polynomials(2 * x - 1, order - 1, values);
    for (long i = 0; i < order; ++i) values[i] *= norms[i];
}

bool gauss_legendre(int count, double from, double to, double* nodes, double* weights) {
    const Rule& rule = cached<make_rule>(count);
    for (int i = 0; i < count; ++i) {
        nodes[i] = from + (to - from) * static_cast<double>(rule.nodes[i]);
        weights[i] = (to - from) * static_cast<double>(rule.weights[i]);
    }
    return count > 0;
}

bool gauss_legendre_test(bool /*print*/) {
    const Rule& rule = cached<make_rule>(max_order);
    Quad sum = 0;
    for (int i = 0; i < max_order; ++i) sum += rule.weights[i] * powq(rule.nodes[i], 2 * max_order - 1);
    return fabsq(2 * max_order * sum - 1) < 1e-25;
}

bool two_scale_hg(int order, Tensor<double>* filter) {
    if (order < 1 || order > max_order) return false;
    *filter = copy(cached<make_filter>(order));
    return true;
}

bool two_scale_coefficients(int order, Tensor<double>* h0, Tensor<double>* h1, Tensor<double>* g0, Tensor<double>* g1) {
    Tensor<double> filter;
    if (!two_scale_hg(order, &filter)) return false;
    const Slice first(0, order - 1);
    const Slice second(order, 2 * order - 1);
    *h0 = copy(filter(first, first));
    *h1 = copy(filter(first, second));
    *g0 = copy(filter(second, first));
    *g1 = copy(filter(second, second));
    return true;
}

bool test_two_scale_coefficients() {
    const Tensor<double>& filter = cached<make_filter>(8);
    Tensor<double> defect = inner(filter, filter, 1, 1);
    for (int i = 0; i < 16; ++i) defect(i, i) -= 1;
    return defect.absmax() < 2e-15;
}

bool autoc(int order, Tensor<double>* table) {
    if (order < 1 || 2 * order > max_order) return false;
    *table = cached<make_correlation>(order);
    return true;
}

}  // namespace madness
