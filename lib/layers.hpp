#pragma once

// The library's layers, from the bottom up. Each is a folder with a namespace of its own, and speaks in the words of
// those that it stands on. The bindings, the program, the tests and the benchmarks stand on all.

namespace greenleaf::internal {

namespace simd {}

namespace tasks {}

namespace basis {
using namespace simd;
}

namespace tree {
using namespace basis;
using namespace tasks;
}  // namespace tree

namespace function {
using namespace tree;
}

namespace kernel {
using namespace function;
}

namespace operators {
using namespace kernel;
}

namespace solver {
using namespace operators;
}

namespace formula {
using namespace function;
}

namespace molecule {
using namespace function;
}

namespace formats {
using namespace molecule;
}

namespace chemistry {
using namespace formula;
using namespace molecule;
using namespace solver;
}  // namespace chemistry

namespace scf {
using namespace chemistry;
}
namespace facade {
using namespace scf;
using namespace formats;
}  // namespace facade

namespace spec {
using namespace facade;
}

namespace job {
using namespace spec;
}

}  // namespace greenleaf::internal
