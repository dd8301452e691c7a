#include "tests/support/allocations.hpp"

#include <atomic>
#include <cstdlib>
#include <new>
#include <thread>

namespace {

std::atomic<std::uint64_t> allocations = 0;
const std::thread::id kMainThread = std::this_thread::get_id();

}  // namespace

std::uint64_t loadline::testing::worker_allocations() { return allocations; }

// Weak, since the thread sanitizer has its own.
[[gnu::weak]] void* operator new(std::size_t size) {
  if (std::this_thread::get_id() != kMainThread) ++allocations;
  void* memory = std::malloc(size);
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}

[[gnu::weak]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::weak]] void operator delete(void* memory, std::size_t /*size*/) noexcept {
  std::free(memory);
}
