#pragma once

#include "import/journey.hpp"

// The passes over a recording, in the order in which they run.
namespace loadline::web::importing {

/// The scheme, host and port to test, as in "https://shop.example". `wanted` may be empty. Throws
/// sdk::BadInput, whose message does not name the file.
std::string choose_site(const Recording& recording, const std::string& wanted);
/// The requests that reached the site and can be repeated. What a redirect led to comes next to it.
Journey calls_to(const std::string& site, Recording::Session session, Notes& notes);
/// Splits a request into its values, without the headers that any client sends by itself.
void read_fields(Call& call, const std::string& site, Notes& notes);
/// Makes columns of passwords, of the names beside them, and of cookies from before the recording.
void replace_credentials(Journey& journey, Variables& variables, Notes& notes);
/// Adds what the recorded replies show of success.
void add_checks(Journey& journey, Notes& notes);
/// Finds the values that came in a reply, and decides which redirects are simply followed.
void carry_values(Journey& journey, const std::string& site, Variables& variables, Notes& notes);
/// Tells of logins whose failure would go unnoticed.
void note_unchecked_logins(const Journey& journey, Notes& notes);
/// Gives each page the files that were fetched for it.
void group_assets(Journey& journey, const std::string& site, Notes& notes);

/// As notes name a request: its method and path, with * for ids and tokens.
std::string label_of(const Call& call);

}  // namespace loadline::web::importing
