#include "core/io/question.hpp"

#include <optional>

#include "core/io/network.hpp"

namespace loadline {

Answer ask(const Server& server, const ll_question& question) {
  struct Heard {
    std::string bytes;
    std::optional<std::string> end;
  } heard;
  const ll_connection_options options{
      .size = sizeof options,
      .user = &heard,
      .on_data =
          [](void* user, const char* data, std::size_t size) {
            static_cast<Heard*>(user)->bytes.append(data, size);
            return size;
          },
      .on_close = [](void* user, const char* cause) { static_cast<Heard*>(user)->end = cause; },
      .datagrams = question.datagrams,
      .tls = question.tls};
  EventLoop loop;
  Network network(loop);
  const std::unique_ptr<Connection> connection = network.connect(server, options);
  connection->write({question.request, question.request_size}, nullptr);

  constexpr std::size_t kLongestReply = std::size_t{16} << 20U;
  const Nanos deadline = loop.time().now() + question.timeout;
  network.flush();
  while (!heard.end && loop.fetched_until() < deadline && heard.bytes.size() < kLongestReply) {
    loop.wait(deadline, 0);
    while (loop.handle_next_event()) network.flush();
    if (question.is_complete(heard.bytes.data(), heard.bytes.size())) {
      return {LL_ANSWERED, heard.bytes};
    }
  }
  const bool never_open = network.connects_failed + network.connecting > 0;
  return {never_open || (question.datagrams && heard.end) ? LL_UNREACHABLE : LL_UNANSWERED,
          heard.end.value_or("no answer in time")};
}

}  // namespace loadline
