loadline_add_bundled_plugin(redis loadline_kv)
# Release 0.1.0's example builds as redis.so. Installing must not overwrite a user's copy of that.
set_target_properties(redis PROPERTIES OUTPUT_NAME loadline-redis)
