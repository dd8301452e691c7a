#pragma once

#include "push/channel.hpp"
#include "push/inbox.hpp"
#include "push/push_figures.hpp"

namespace loadline::web {

/// One user's channels, and the inboxes of the operations that use them just now.
class Channels {
 public:
  /// The references outlive it.
  Channels(Session& session, std::size_t count, const PushFigures& shared) : figures(shared) {
    for (ChannelId id = 0; id < count; ++id) all_.push_back(std::make_unique<Channel>(session, id));
  }

  Channel& operator[](ChannelId id) { return *all_[id]; }
  [[nodiscard]] std::size_t size() const { return all_.size(); }
  void close_all() {
    for (const std::unique_ptr<Channel>& channel : all_) channel->close();
  }

  /// The inbox stays in place until it is removed.
  void add(Inbox& inbox) { inboxes_.push_back(&inbox); }
  void remove(Inbox& inbox) { std::erase(inboxes_, &inbox); }
  void keep(ChannelId id, const Push& message) {
    for (Inbox* inbox : inboxes_) inbox->add(id, message);
  }
  /// Wakes the operations that wait. They may end, and others begin, during the call.
  void tell_news() {
    for (Inbox* inbox : std::vector(inboxes_)) {
      if (std::ranges::count(inboxes_, inbox) > 0) inbox->wake();
    }
  }

  const PushFigures& figures;

 private:
  std::vector<std::unique_ptr<Channel>> all_;
  std::vector<Inbox*> inboxes_;
};

}  // namespace loadline::web
