#pragma once

#include <cmath>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <random>
#include <string>
#include <vector>

#include "greenleaf/greenleaf.hpp"

namespace greenleaf::test {

template <int D>
Space<D> unit_space(const Accuracy& accuracy = {}, Boundary walls = Boundary::free) {
    Domain<D> domain{.boundary = walls};
    domain.upper.fill(1);
    return Space<D>(domain, accuracy);
}

/// A Gaussian off the centre of the unit box, which gives an uneven tree.
template <int D>
auto bump(double exponent = 200) {
    return [exponent](const Point<D>& x) {
        double squared = 0;
        for (int axis = 0; axis < D; ++axis) squared += std::pow(x[axis] - 0.42 - 0.07 * axis, 2);
        return std::exp(-exponent * squared);
    };
}

/// Numbers that are all equal, which NaN never is, only if two functions on the unit box have the same bits.
using Fingerprint = std::vector<double>;

template <int D>
Fingerprint fingerprint(const Function<D>& function) {
    std::mt19937 random(3);
    std::vector<Point<D>> points(64);
    for (Point<D>& point : points) {
        for (double& coordinate : point) coordinate = static_cast<double>(random() % 1024) / 1024;
    }
    Fingerprint numbers = function(points);
    numbers.insert(numbers.end(), {static_cast<double>(function.n_leaves()), integral(function), norm(function)});
    return numbers;
}

/// A folder that is removed with its contents.
class Scratch {
public:
    Scratch() { std::filesystem::create_directory(folder_); }
    ~Scratch() { std::filesystem::remove_all(folder_); }
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;

    std::filesystem::path operator/(const std::string& name) const { return folder_ / name; }

    [[nodiscard]] std::string read(const std::string& name) const {
        std::ifstream file(folder_ / name, std::ios::binary);
        return {std::istreambuf_iterator<char>(file), {}};
    }

private:
    std::filesystem::path folder_ =
        std::filesystem::temp_directory_path() / ("greenleaf-api-" + std::to_string(std::random_device{}()));
};

}  // namespace greenleaf::test
