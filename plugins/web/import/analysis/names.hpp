#pragma once

#include <string>
#include <string_view>

// What a value's name and look say about it.
namespace loadline::web::importing {

bool names_password(std::string_view name);
bool names_user(std::string_view name);
/// As post_id, slug and author do.
bool names_id(std::string_view name);
/// What a name is about, so that post, posts, post_ID and postId agree. Empty for id alone.
std::string subject_of(std::string_view name);

/// Whether it has a part that no person would have typed, and no second text has by chance.
bool is_opaque(std::string_view value);
/// Whether it is a token, a key or the like, which no spec may hold.
bool is_credential(std::string_view name, std::string_view value);
bool is_number(std::string_view value);

}  // namespace loadline::web::importing
