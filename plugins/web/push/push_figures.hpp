#pragma once

#include "loadline/sdk/setup.hpp"

namespace loadline::web {

/// What is recorded of channels and stamps. Only a workload that has either declares it.
struct PushFigures {
  explicit PushFigures(sdk::Setup& setup)
      : opened(setup.counter("channels_opened")),
        lost(setup.counter("channels_lost")),
        reconnects(setup.counter("channel_reconnects")),
        messages_sent(setup.counter("messages_sent")),
        messages_received(setup.counter("messages_received")),
        stamps_sent(setup.counter("stamps_sent")),
        stamps_received(setup.counter("stamps_received")) {}

  sdk::CounterId opened;
  sdk::CounterId lost;
  sdk::CounterId reconnects;
  sdk::CounterId messages_sent;
  sdk::CounterId messages_received;
  sdk::CounterId stamps_sent;
  sdk::CounterId stamps_received;
  sdk::MetricId delay{};  ///< Only with channels.
};

}  // namespace loadline::web
