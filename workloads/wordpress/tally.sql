SELECT 'posts', COUNT(*) FROM wp_posts WHERE post_type = 'post';
SELECT 'comments', COUNT(*) FROM wp_comments;
SELECT 'users', COUNT(*) FROM wp_users;
