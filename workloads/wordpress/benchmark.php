<?php
// A must-use plugin with all that the workload changes in WordPress.
declare(strict_types=1);

// Registering takes a password, where WordPress would send a link by mail.
add_action('register_new_user', function (int $user): void {
    wp_set_password(wp_unslash($_POST['password'] ?? wp_generate_password()), $user);
}, 20);

// Users comment more often than every 15 s.
add_filter('wp_is_comment_flood', '__return_false', 20);

add_filter('pre_http_request', fn (): WP_Error => new WP_Error('blocked', 'This site makes no requests.'));
