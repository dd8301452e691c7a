<?php
// Fills the database, for the WordPress in ./site.
declare(strict_types=1);

const WP_INSTALLING = true;
require getcwd() . '/site/wp-load.php';
require ABSPATH . 'wp-admin/includes/upgrade.php';

if (!class_exists('Memcached')) {
    fwrite(STDERR, "PHP cannot reach memcached. Install php-memcached.\n");
    exit(1);
}
wp_install('Loadline', 'admin', 'admin@example.invalid', false, '', wp_generate_password(32));
$options = ['users_can_register' => 1, 'default_role' => 'author', 'comment_previously_approved' => 0, 'show_avatars' => 0];
foreach ($options as $name => $value) {
    update_option($name, $value);
}
// Each salt is made at its first use, and two requests that raced for it would end each other's sessions.
array_map('wp_salt', ['auth', 'secure_auth', 'logged_in', 'nonce']);
exit(is_blog_installed() ? 0 : 1);
