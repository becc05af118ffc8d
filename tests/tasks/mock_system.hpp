#pragma once

#include <filesystem>
#include <fstream>
#include <random>
#include <string>

namespace greenleaf::test {

/// A folder with a `proc` and a `sys` of its own.
class MockSystem {
public:
    MockSystem() = default;
    ~MockSystem() { std::filesystem::remove_all(root_); }
    MockSystem(const MockSystem&) = delete;
    MockSystem& operator=(const MockSystem&) = delete;

    [[nodiscard]] std::string root() const { return root_.string(); }

    void write(const std::string& file, const std::string& text) const {
        std::filesystem::create_directories((root_ / file).parent_path());
        std::ofstream(root_ / file) << text;
    }

private:
    std::filesystem::path root_ =
        std::filesystem::temp_directory_path() / ("greenleaf-system-" + std::to_string(std::random_device{}()));
};

}  // namespace greenleaf::test
