#include "formats/glf.hpp"

#include <cmath>
#include <vector>

#include "basis/modes.hpp"
#include "formats/read/function_file.hpp"
#include "formats/sealing.hpp"
#include "formats/support.hpp"
#include "function/evaluate.hpp"
#include "tree/redundant.hpp"

namespace greenleaf::internal::formats {
namespace {

const std::filesystem::path kept_sample = GREENLEAF_SOURCE_DIR "/tests/formats/samples/version1.glf";

std::unique_ptr<Family> random_family(const SpaceData& space, const Key& key, int depth, std::mt19937& random) {
    std::normal_distribution<double> normal;
    auto family = std::make_unique<Family>();
    family->key = key;
    family->block = Block::zeros(n_modes(space.geometry.dimension(), space.accuracy.order));
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (!space.geometry.has_lane(key.level, lane)) continue;
        if (key.level < depth && (lane == 0 || random() % 3 == 0)) {
            family->children[lane] = random_family(space, child_key(key, lane), depth, random);
        } else {
            for (Lanes& mode : family->block.view()) mode.lane[lane] = normal(random);
        }
    }
    return family;
}

std::vector<Field> random_fields(int dimension, int n_components, int depth) {
    const Geometry geometry(dimension, {{-0.1, 2, 1.0 / 3}, {0.9, 2.3, 2}},
                            {Boundary::neumann, Boundary::periodic, Boundary::dirichlet});
    const SpacePtr space = make_space(
        geometry, {.tolerance = 1e-3, .absolute_tolerance = 1e-9, .norm = Norm::max, .order = 4, .max_depth = 20});
    std::mt19937 random(dimension);
    Context context;
    std::vector<Field> fields;
    for (int c = 0; c < n_components; ++c) {
        auto root = random_family(*space, {}, depth, random);
        make_redundant(*root, geometry, space->accuracy.order, context);
        fields.push_back({space, std::move(root), std::vector<std::string>(c, "a warning")});
    }
    return fields;
}

bool same_trees(const Family& first, const Family& second) {
    if (first.key != second.key || first.norms != second.norms || first.block.size() != second.block.size())
        return false;
    for (int lane = 0; lane < n_lanes; ++lane) {
        for (std::size_t m = 0; m < first.block.size(); ++m) {
            if (first.block[m].lane[lane] != second.block[m].lane[lane]) return false;
        }
        const Family* one = first.children[lane].get();
        const Family* other = second.children[lane].get();
        if (one != nullptr && other != nullptr ? !same_trees(*one, *other) : one != other) return false;
    }
    return true;
}

std::vector<Field> decoded(const std::string& bytes) {
    Context context;
    return decode_glf(bytes, "sample", context);
}

TEST_CASE("a saved function comes back bit for bit, with its space and warnings") {
    for (int dimension = 1; dimension <= 3; ++dimension) {
        for (const int depth : {0, 4}) {
            const std::vector<Field> saved = random_fields(dimension, dimension, depth);
            const std::vector<Field> loaded = decoded(encode_glf(saved));
            REQUIRE(loaded.size() == saved.size());
            CHECK_NOTHROW(require_same_space(*loaded[0].space, *saved[0].space));
            CHECK(loaded[0].space->accuracy.max_depth == 20);
            for (int c = 0; c < dimension; ++c) {
                CHECK(same_trees(*loaded[c].root, *saved[c].root));
                CHECK(loaded[c].warnings == saved[c].warnings);
            }
        }
    }
}

TEST_CASE("version 3 also keeps a ledger with any names, the local errors and the memory limit") {
    Field saved = random_fields(3, 1, 0).front();
    Accuracy accuracy = saved.space->accuracy;
    accuracy.max_memory_gb = 0.25;
    saved.space = make_space(saved.space->geometry, accuracy);
    std::mt19937 random(1);
    std::unique_ptr<Family> root = random_family(*saved.space, {}, 3, random);
    for (Family* family : families_of(*root)) family->errors[0] = family->detail = 1e-3 * (family->key.level + 1);
    saved.root = std::move(root);
    saved.warnings.assign(300, "a warning");
    const Ledger::Parts parts{{"source", 1e-4}, {"waves", 3e-5}};
    saved.accounting = std::make_shared<const Accounting>(Accounting{Ledger(Norm::max, parts), 2.5});

    const std::string bytes = encode_glf_with_estimates(*saved.space, {&saved, 1});
    const Field loaded = decoded(bytes).at(0);
    CHECK(same_trees(*loaded.root, *saved.root));
    CHECK(loaded.root->children[0]->errors[0] == 2e-3);
    CHECK(loaded.root->children[0]->detail == 2e-3);
    CHECK(loaded.warnings == saved.warnings);
    CHECK(loaded.accounting->ledger.parts() == parts);
    CHECK(loaded.accounting->size == 2.5);
    CHECK(decode_glf_space(encode_glf_with_estimates(*saved.space, {}), "sample")->accuracy.max_memory_gb == 0.25);

    const std::vector<Field> small = random_fields(1, 1, 1);
    check_mutations(encode_glf_with_estimates(*small[0].space, small),
                    [](const std::string& changed) { decoded(resealed(changed)); });
}

// The sample is never to be made anew: it stands for the files that users keep.
TEST_CASE("a file of version 1 still holds its piecewise polynomial") {
    const std::string bytes = contents_of(kept_sample);
    const std::vector<Field> loaded = decoded(bytes);
    REQUIRE(loaded.size() == 1);
    CHECK(loaded[0].space->geometry.walls(1) == Boundary::dirichlet);
    std::mt19937 random(1);
    std::uniform_real_distribution<double> uniform(0, 1);
    for (int trial = 0; trial < 200; ++trial) {
        const double x = 2 * uniform(random);
        const double y = 2 * uniform(random) - 1;
        const double z = uniform(random);
        const double step = x < 0.5 && y > 0 && z > 0.5 ? 1 : 0;
        CHECK(std::abs(evaluate(loaded[0], {x, y, z}) - (x * y * y + 3 * z + step)) < 1e-12);
    }
    CHECK(encode_glf(loaded) == bytes);
    CHECK(describe_glf(loaded).find("integral 7.583333333") != std::string::npos);  // 4/3 + 6 + 1/4
}

TEST_CASE("a saved function that was cut, lengthened or changed in any one bit is refused") {
    const std::string bytes = encode_glf(random_fields(1, 1, 2));
    for (std::size_t at = 0; at < bytes.size(); ++at) {
        check_refused([&] { decoded(bytes.substr(0, at)); }, at == 0 ? "does not begin" : "cut short");
        for (int bit = 0; bit < 8; ++bit) {
            std::string altered = bytes;
            altered[at] = static_cast<char>(altered[at] ^ (1 << bit));
            check_refused([&] { decoded(altered); }, "sample: ");
        }
    }
    check_refused([&] { decoded(bytes + '\n'); }, "altered");
}

TEST_CASE("a right checksum does not excuse wrong contents") {
    const std::string bytes = encode_glf(random_fields(1, 1, 0));
    const auto with = [&](std::size_t at, std::string_view patch) {
        return resealed(std::string(bytes).replace(at, patch.size(), patch));
    };
    constexpr std::size_t tree_offset = 60;
    check_refused([&] { decoded(with(8, "\5")); }, "version 5");
    check_refused([&] { decoded(with(21, "\x7F")); }, "order is 127");
    check_refused([&] { decoded(with(tree_offset + 1, std::string(8, '\xFF'))); }, "not finite");
    check_refused([&] { decoded(resealed(bytes.substr(0, tree_offset) + std::string(100000, '\1'))); }, "deeper");
    check_refused([&] { decoded(resealed(bytes + "more")); }, "after its last component");
    check_mutations(encode_glf(random_fields(2, 2, 1)), [](const std::string& changed) { decoded(resealed(changed)); });
}

TEST_CASE("a saved vector field is a source whole or by component, on its own box alone") {
    const ScratchFolder folder;
    const std::vector<Field> saved = random_fields(2, 2, 2);
    const SpaceData& space = *saved[0].space;
    write_file(folder / "flow.GLF", encode_glf(saved));
    Context context;
    const auto read = [&](const FileOptions& options) {
        return read_function_file(folder / "flow.GLF", options, context);
    };
    CHECK(read({}).fields.size() == 2);
    const GridSource second = source_of_file(read({{}, 2}), 0, space, context);
    CHECK(same_trees(*std::get<Field>(second.source).root, *saved[1].root));
    CHECK(second.warnings == saved[1].warnings);
    check_refused([&] { read({{}, 3}); }, "from 1 to 2");
    check_refused([&] { read({LengthUnit::bohr, {}}); }, "only for cube files");
    check_refused(
        [&] {
            source_of_file(read({}), 0, *make_space({2, {{0, 0, 0}, {1, 1, 0}}}, {}), context);
        },
        "same box");
    check_refused(
        [&] {
            source_of_file(read({}), 0, *make_space({1, {{0, 0, 0}, {1, 0, 0}}}, {}), context);
        },
        "domain is 1D");
}

}  // namespace
}  // namespace greenleaf::internal::formats
