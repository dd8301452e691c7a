<?php
declare(strict_types=1);

require __DIR__ . '/place.php';

const DB_HOST = 'localhost', DB_NAME = 'site', DB_USER = 'site', DB_PASSWORD = '', DB_CHARSET = 'utf8mb4';
const WP_DEFAULT_THEME = 'twentytwentythree';
// The site makes no request of its own, and installs nothing.
const DISABLE_WP_CRON = true, WP_HTTP_BLOCK_EXTERNAL = true, DISALLOW_FILE_MODS = true;
$table_prefix = 'wp_';

defined('ABSPATH') || define('ABSPATH', __DIR__ . '/');
require_once ABSPATH . 'wp-settings.php';
