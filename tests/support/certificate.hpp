#pragma once

#include "tests/support/child.hpp"

namespace loadline::testing {

/// A certificate that is its own authority, for 127.0.0.1.
struct Certificate {
  Certificate() {
    Child({"openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
           "-nodes", "-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key,
           "-out", file})
        .wait();
  }

  Scratch folder;
  std::string file = folder.path("cert.pem");
  std::string key = folder.path("key.pem");
};

}  // namespace loadline::testing
