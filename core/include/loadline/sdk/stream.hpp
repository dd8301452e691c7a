#pragma once

#include <algorithm>
#include <coroutine>
#include <string>
#include <string_view>
#include <vector>

#include "loadline/sdk/client.hpp"

namespace loadline::sdk {

class Stream;

/// One request on a Stream, for a coroutine to read the reply of:
///
///     Request request(stream, client.begin(kind, activity), "PING\r\n");
///     const std::string_view line = co_await request.read_until("\r\n");
///     request.finish(line == "+PONG" ? nullptr : "unexpected reply");
///
/// A read throws RequestFailed after a timeout or a broken connection. What it returns is valid
/// until the next co_await. A request left unfinished is an error, and resets the connection.
class Request {
 public:
  Request(Stream& stream, Operation operation, std::string_view bytes);
  Request(const Request&) = delete;
  Request& operator=(const Request&) = delete;
  ~Request();

  /// Gives what comes before `delimiter`, and takes that off too.
  auto read_until(std::string_view delimiter) { return Read{*this, delimiter, 0}; }
  auto read(std::size_t size) { return Read{*this, {}, size}; }

  /// The whole reply is read. `error` is null for success.
  void finish(const char* error = nullptr);
  /// The reply makes no sense, so the connection is reset. Throws RequestFailed.
  [[noreturn]] void fail(const char* cause);

 private:
  friend class Stream;

  struct Read {
    bool await_ready() { return request.is_finished_ || request.try_read(*this); }
    void await_suspend(std::coroutine_handle<> coroutine) {
      reader = coroutine;
      request.waiting_ = this;
    }
    [[nodiscard]] std::string_view await_resume() const {
      if (request.is_finished_) throw RequestFailed(request.cause_);
      return result;
    }

    Request& request;
    std::string_view delimiter;
    std::size_t size;
    std::string_view result{};
    std::coroutine_handle<> reader{};
  };

  bool try_read(Read& read);

  Stream& stream_;
  Operation operation_;
  Read* waiting_ = nullptr;
  bool is_finished_ = false;
  std::string cause_;
};

/// A connection whose replies come in the order of the requests, which may overlap. Make it a
/// member of the client.
class Stream {
 public:
  Stream(Client& client, const ll_connection_options& options)
      : connection_(client.worker(), *this, options),
        resume_later_(client.worker(), [this] { resume_readers(); }) {
    client.on_timeout([this](ll_operation* operation) {
      const auto is_it = [&](const Request* each) { return each->operation_.handle == operation; };
      if (std::ranges::none_of(requests_, is_it)) return;
      connection_.reset();
      on_close("connection reset after a timeout");
    });
  }
  /// To the first server.
  explicit Stream(Client& client) : Stream(client, ll_connection_options{}) {}

  /// Whether the next request is the first on its connection, and so must log in, if any must.
  [[nodiscard]] bool is_new() const { return is_new_; }

  /// Hangs up while no request is open. The next one connects again.
  void close() {
    connection_.close();
    fail_all("connection closed by the plugin");
  }

 private:
  friend class Request;
  friend class Connection<Stream>;

  /// Bounds what a server can make us hold, beyond a size that a read has asked for.
  static constexpr std::size_t kMaxUnread = std::size_t{1} << 20U;

  std::size_t on_data(std::string_view bytes) {
    input_.erase(0, std::exchange(input_used_, 0));
    input_.append(bytes);
    resume_readers();
    const std::size_t unread = input_.size() - input_used_;
    const Request::Read* read = requests_.empty() ? nullptr : requests_.front()->waiting_;
    if (unread > (requests_.empty() ? 0 : kMaxUnread + (read != nullptr ? read->size : 0))) {
      connection_.reset();
      on_close("over 1 MiB of a reply is unread");
    }
    return bytes.size();
  }

  void on_close(const char* cause) {
    fail_all(cause);
    resume_readers();
  }

  void fail_all(const char* cause) {
    is_new_ = true;
    input_used_ = input_.size();
    for (Request* request : std::exchange(requests_, {})) {
      request->is_finished_ = true;
      request->cause_ = cause;
      request->operation_.finish(cause);
      if (request->waiting_ != nullptr) failed_.push_back(request);
    }
    if (!failed_.empty()) resume_later_.set(0);
  }

  void resume_readers() {
    resuming_ = true;
    while (Request* request = next_to_resume()) {
      std::exchange(request->waiting_, nullptr)->reader.resume();
    }
    resuming_ = false;
  }

  Request* next_to_resume() {
    if (!failed_.empty()) {
      Request* request = failed_.back();
      failed_.pop_back();
      return request;
    }
    Request* first = requests_.empty() ? nullptr : requests_.front();
    const bool can_read =
        first != nullptr && first->waiting_ != nullptr && first->try_read(*first->waiting_);
    return can_read ? first : nullptr;
  }

  Connection<Stream> connection_;
  Timer resume_later_;
  std::vector<Request*> requests_;  ///< Open, oldest first.
  std::vector<Request*> failed_;    ///< Their coroutines have yet to be told.
  std::string input_;
  std::size_t input_used_ = 0;
  bool resuming_ = false;
  bool is_new_ = true;
};

inline Request::Request(Stream& stream, Operation operation, std::string_view bytes)
    : stream_(stream), operation_(operation) {
  stream_.is_new_ = false;
  stream_.requests_.push_back(this);
  stream_.connection_.write(bytes, operation);
}

inline Request::~Request() {
  if (!is_finished_) {
    stream_.connection_.reset();
    stream_.fail_all("the plugin left a reply unread");
  }
  std::erase(stream_.failed_, this);
}

inline void Request::finish(const char* error) {
  if (std::exchange(is_finished_, true)) return;
  operation_.finish(error);
  std::erase(stream_.requests_, this);
  if (!stream_.resuming_ && !stream_.requests_.empty()) stream_.resume_later_.set(0);
}

inline void Request::fail(const char* cause) {
  if (!is_finished_) {
    stream_.connection_.reset();
    stream_.fail_all(cause);
  }
  throw RequestFailed(cause);
}

inline bool Request::try_read(Read& read) {
  if (stream_.requests_.front() != this) return false;
  const std::string_view input = std::string_view(stream_.input_).substr(stream_.input_used_);
  const std::size_t size = read.delimiter.empty() ? read.size : input.find(read.delimiter);
  if (size > input.size()) return false;
  read.result = input.substr(0, size);
  stream_.input_used_ += size + read.delimiter.size();
  return true;
}

}  // namespace loadline::sdk
