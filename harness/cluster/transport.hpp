#pragma once

#include <string>

namespace loadline {

/// What the MPI module gives the program of the same build. One thread makes all calls, and none
/// but the first and the last waits. Messages between two ranks keep their order.
struct Transport {
  void (*start)(int& rank, int& size);
  void (*send)(int to, std::string bytes);
  /// Moves transfers along, and gives a message if one is whole.
  bool (*receive)(int& from, std::string& bytes);
  bool (*has_transfers)();
  void (*finish)();
};

extern "C" __attribute__((visibility("default"))) const Transport* loadline_transport();

}  // namespace loadline
