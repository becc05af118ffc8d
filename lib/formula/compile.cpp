#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numbers>
#include <set>
#include <string>
#include <vector>

#include "formula/parser.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::formula {
namespace {

/// With this for its dimension a formula is in `r` alone, which is then the first coordinate.
constexpr int radial_only = 0;

constexpr std::array<std::string_view, 3> axis_names{"x", "y", "z"};

void check_name(std::string_view name) {
    if (!is_valid_name(name)) {
        throw InputError(fmt::format("define: {} is not a name; use ASCII letters, digits and _, and no digit first",
                                     quoted_excerpt(name)));
    }
    if (name == "r" || name == "pi" || std::ranges::count(axis_names, name) > 0) {
        throw InputError(fmt::format("define.{}: x, y, z, r and pi are built in; choose another name", name));
    }
}

/// Reads each definition once, before its first user. It keeps its own stack, so a chain of them may be of any length.
class Compiler {
public:
    Compiler(const Definitions& definitions, int dimension, const Frame& frame = cartesian_frame) {
        constexpr std::array<std::string_view, 4> variables{"r", "x, r", "x, y, r", "x, y, z, r"};
        for (const auto& [name, text] : definitions) check_name(name);
        scope_.definitions = &definitions;
        scope_.variables = variables.at(dimension);
        scope_.values["pi"].real = builder_.real.constant(std::numbers::pi);
        NodeId squared_distance = builder_.real.constant(0);
        for (int axis = dimension - 1; axis >= 0; --axis) {
            const NodeId coordinate = builder_.real.coordinate(axis);
            scope_.values[axis_names[axis]].real =
                frame == cartesian_frame ? coordinate : turned(frame, dimension, axis);
            squared_distance = builder_.real.add(squared_distance, builder_.real.power(coordinate, 2.0));
        }
        scope_.values["r"].real =
            dimension == radial_only ? builder_.real.coordinate(0) : builder_.real.call("sqrt", squared_distance);
    }

    Value read(const FormulaText& source) {
        if (const auto known = scope_.values.find(source.definition); known != scope_.values.end())
            return known->second;
        Value result;
        open(source);
        while (!pending_.empty()) {
            Pending& top = pending_.back();
            if (const auto* needed = next_unread(top)) {
                open({needed->second, needed->first});
                continue;
            }
            result = parse(top.source, top.tokens, scope_, builder_);
            if (!top.source.definition.empty()) scope_.values[top.source.definition] = result;
            pending_.pop_back();
        }
        return result;
    }

    [[nodiscard]] Program finish(NodeId result) const { return builder_.real.finish(result); }

private:
    struct Pending {
        FormulaText source;
        std::vector<Token> tokens;
        std::size_t n_scanned = 0;
    };

    /// The user's coordinate along `axis`.
    NodeId turned(const Frame& frame, int dimension, int axis) {
        NodeId sum = builder_.real.constant(0);
        for (int own = dimension - 1; own >= 0; --own) {
            if (frame[own][axis] == 0) continue;
            sum = builder_.real.add(
                sum, builder_.real.multiply(builder_.real.constant(frame[own][axis]), builder_.real.coordinate(own)));
        }
        return sum;
    }

    void open(const FormulaText& source) {
        if (!opened_.insert(source.definition).second) fail_on_circle(source.definition);
        pending_.push_back({source, tokenize(source)});
    }

    const Definitions::value_type* next_unread(Pending& pending) const {
        for (std::size_t& i = pending.n_scanned; i + 1 < pending.tokens.size(); ++i) {
            const Token& token = pending.tokens[i];
            const bool is_variable = token.kind == Token::Kind::name && pending.tokens[i + 1].text != "(";
            if (!is_variable || scope_.values.contains(token.text)) continue;
            const auto found = scope_.definitions->find(std::string(token.text));
            if (found != scope_.definitions->end()) return &*found;
        }
        return nullptr;
    }

    [[noreturn]] void fail_on_circle(std::string_view name) const {
        constexpr std::size_t longest_shown = 10;
        std::vector<std::string_view> circle;
        for (const Pending& pending : pending_) {
            if (!circle.empty() || pending.source.definition == name) circle.push_back(pending.source.definition);
        }
        if (circle.size() > longest_shown) {
            circle.resize(longest_shown);
            circle.back() = "...";
        }
        throw InputError(fmt::format("define.{0}: the definition is circular: {1} -> {0}; a name may not use itself",
                                     name, fmt::join(circle, " -> ")));
    }

    ComplexBuilder builder_;
    Scope scope_;
    std::vector<Pending> pending_;
    std::set<std::string_view> opened_;
};

}  // namespace

Formula::Formula(std::string_view text, const Definitions& definitions, int dimension, const Frame& frame) {
    Compiler compiler(definitions, dimension, frame);
    const Value value = compiler.read({text});
    program_ = std::make_shared<const Program>(compiler.finish(value.real));
    if (value.is_complex()) imaginary_ = std::make_shared<const Program>(compiler.finish(value.imaginary));
}

std::function<double(double)> radial_profile(std::string_view text, const Definitions& definitions) {
    const Formula formula(text, definitions, radial_only);
    if (formula.is_complex()) throw InputError("a radial kernel must be real; for an outgoing wave use the kind wave");
    return [formula](double r) { return formula({r, 0, 0}); };
}

void check_definitions(const Definitions& definitions) {
    Compiler compiler(definitions, 3);
    for (const auto& [name, text] : definitions) compiler.read({text, name});
}

}  // namespace greenleaf::internal::formula
