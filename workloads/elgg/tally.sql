SELECT 'wire_posts', COUNT(*) FROM elgg_entities WHERE subtype = 'thewire';
-- Sender and recipient each get a copy.
SELECT 'messages', COUNT(*) / 2 FROM elgg_entities WHERE subtype = 'messages';
SELECT 'messages_read', COUNT(*) FROM elgg_metadata WHERE name = 'readYet' AND value = '1';
SELECT 'friendships', COUNT(*) FROM elgg_entity_relationships WHERE relationship = 'friend';
SELECT 'users', COUNT(*) FROM elgg_entities WHERE type = 'user';
