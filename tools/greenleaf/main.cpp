#include <csignal>
#include <new>

#include "commands.hpp"
#include "greenleaf/errors.hpp"
#include "tasks/float_mode.hpp"

namespace {

enum ExitStatus { success = 0, failure = 1, bad_input = 2, out_of_reach = 3 };

}  // namespace

int main(int n_words, char** words) {
    using namespace greenleaf;
    // A file that outgrows the user's quota should be an error like a full disk, not the end of the process.
    std::signal(SIGXFSZ, SIG_IGN);

    const internal::job::FloatMode mode;  // as in a call of the library, so that both give the same bits
    program::Console console;
    try {
        program::carry_out(program::parse_arguments(std::vector<std::string_view>(words + 1, words + n_words)),
                           console);
        return success;
    } catch (const InputError& error) {
        console.tell(error.what());
        return bad_input;
    } catch (const ToleranceError& error) {
        console.tell(error.what());
        return out_of_reach;
    } catch (const std::bad_alloc&) {
        console.tell("out of memory; loosen the tolerance, or lower max_memory_gb to learn what takes the memory");
        return out_of_reach;
    } catch (const std::exception& error) {
        console.tell(error.what());
        return failure;
    }
}
