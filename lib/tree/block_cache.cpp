#include "tree/block_cache.hpp"

#include <pthread.h>

#include <array>
#include <cstring>
#include <mutex>

namespace greenleaf::internal::tree {
namespace {

#ifdef GREENLEAF_SANITIZED
constexpr std::size_t most_kept = 0;  // so that a sanitizer sees each block's life
#else
constexpr std::size_t most_kept = std::size_t{64} << 20;
#endif

/// Smaller pieces share their pages, and the C library serves them without a lock.
constexpr std::size_t smallest_kept = 8192;

/// Pieces of one size, each of which begins with a pointer to the next.
struct Shelf {
    std::size_t bytes = 0;
    std::byte* top = nullptr;
    std::size_t last_wanted = 0;

    void push(std::byte* piece) {
        std::memcpy(piece, static_cast<const void*>(&top), sizeof top);
        top = piece;
    }

    std::byte* pop() {
        std::byte* piece = top;
        std::memcpy(static_cast<void*>(&top), piece, sizeof top);
        return piece;
    }
};

class Cache {
public:
    /// A child that is forked while another thread holds the lock would wait for ever.
    void before_fork() { mutex_.lock(); }
    void after_fork() { mutex_.unlock(); }

    /// Null if it has none.
    std::byte* take(std::size_t bytes) {
        const std::scoped_lock lock(mutex_);
        Shelf* shelf = find(bytes);
        if (shelf == nullptr) {
            shelf = stalest([](const Shelf&) { return true; });
            while (shelf->top != nullptr) delete[] remove(*shelf);
            shelf->bytes = bytes;
        }
        shelf->last_wanted = ++n_takes_;
        return shelf->top != nullptr ? remove(*shelf) : nullptr;
    }

    /// Makes room at the expense of sizes that were wanted longer ago, and returns whether it could.
    bool keep(std::byte* piece, std::size_t bytes) {
        const std::scoped_lock lock(mutex_);
        Shelf* shelf = find(bytes);
        while (shelf != nullptr && kept_ + bytes > most_kept) {
            Shelf* other =
                stalest([&](const Shelf& one) { return one.top != nullptr && one.last_wanted < shelf->last_wanted; });
            if (other == nullptr) return false;
            delete[] remove(*other);
        }
        if (shelf == nullptr) return false;
        shelf->push(piece);
        kept_ += bytes;
        return true;
    }

private:
    Shelf* find(std::size_t bytes) {
        for (Shelf& shelf : shelves_) {
            if (shelf.bytes == bytes) return &shelf;
        }
        return nullptr;
    }

    template <class Filter>
    Shelf* stalest(const Filter& filter) {
        Shelf* found = nullptr;
        for (Shelf& shelf : shelves_) {
            if (filter(shelf) && (found == nullptr || shelf.last_wanted < found->last_wanted)) found = &shelf;
        }
        return found;
    }

    std::byte* remove(Shelf& shelf) {
        kept_ -= shelf.bytes;
        return shelf.pop();
    }

    std::mutex mutex_;  ///< Guards the members below.
    std::array<Shelf, 24> shelves_{};
    std::size_t kept_ = 0;
    std::size_t n_takes_ = 0;
};

/// It is never destroyed, since a user's static function may be freed after it would be.
Cache& cache() {
    static Cache* const only = [] {
        const auto resume = [] { cache().after_fork(); };
        pthread_atfork([] { cache().before_fork(); }, resume, resume);
        return new Cache;
    }();
    return *only;
}

bool is_kept(std::size_t bytes) {
    return bytes >= smallest_kept && bytes <= most_kept;
}

}  // namespace

std::byte* take_storage(std::size_t bytes) {
    std::byte* kept = is_kept(bytes) ? cache().take(bytes) : nullptr;
    return kept != nullptr ? kept : new std::byte[bytes];
}

void release_storage(std::byte* storage, std::size_t bytes) noexcept {
    if (!is_kept(bytes) || !cache().keep(storage, bytes)) delete[] storage;
}

}  // namespace greenleaf::internal::tree
