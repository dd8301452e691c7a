// The only code that knows MPI. Its waiting calls spin, so none is used.

#include <mpi.h>

#include <list>
#include <set>

#include "harness/cluster/transport.hpp"

namespace loadline {
namespace {

struct Transfer {
  int peer = 0;
  std::string bytes;
  MPI_Request request = MPI_REQUEST_NULL;

  bool is_done() {
    int done = 0;
    MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    return done != 0;
  }
};

std::list<Transfer> outgoing;
std::list<Transfer> incoming;

void start(int& rank, int& size) {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
}

void send(int to, std::string bytes) {
  Transfer& transfer = outgoing.emplace_back(Transfer{to, std::move(bytes)});
  MPI_Isend(transfer.bytes.data(), static_cast<int>(transfer.bytes.size()), MPI_BYTE, to, 0,
            MPI_COMM_WORLD, &transfer.request);
  if (transfer.is_done()) outgoing.pop_back();
}

void begin_receiving() {
  // A probe that finds nothing is what makes MPI read its sockets, so the second one may find more.
  for (int tries = 0; tries < 2; ++tries) {
    int found = 0;
    MPI_Message message = MPI_MESSAGE_NULL;
    MPI_Status status;
    MPI_Improbe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &found, &message, &status);
    if (found == 0) continue;
    int size = 0;
    MPI_Get_count(&status, MPI_BYTE, &size);
    Transfer& transfer = incoming.emplace_back(
        Transfer{status.MPI_SOURCE, std::string(static_cast<std::size_t>(size), '\0')});
    MPI_Imrecv(transfer.bytes.data(), size, MPI_BYTE, &message, &transfer.request);
    return;
  }
}

bool receive(int& from, std::string& bytes) {
  outgoing.remove_if([](Transfer& transfer) { return transfer.is_done(); });
  begin_receiving();
  std::set<int> held_up;
  for (auto each = incoming.begin(); each != incoming.end(); ++each) {
    if (held_up.contains(each->peer) || !each->is_done()) {
      held_up.insert(each->peer);
      continue;
    }
    from = each->peer;
    bytes = std::move(each->bytes);
    incoming.erase(each);
    return true;
  }
  return false;
}

}  // namespace

const Transport* loadline_transport() {
  static constexpr Transport kTransport{start, send, receive,
                                        [] { return !outgoing.empty() || !incoming.empty(); },
                                        [] { MPI_Finalize(); }};
  return &kTransport;
}

}  // namespace loadline
