<?php
// Usage: php install.php install|configure URL MEMCACHED_PORT, beside the folders site and data.
// The installer leaves Elgg half started, so the two stages are two processes.
declare(strict_types=1);

function install(string $url, int $memcachedPort): void
{
    (new ElggInstaller())->batchInstall([
        'dbhost' => 'localhost', 'dbport' => '3306', 'dbname' => 'site', 'dbprefix' => 'elgg_',
        'dbuser' => 'site', 'dbpassword' => 'unchecked',
        'wwwroot' => $url, 'dataroot' => getcwd() . '/data/', 'timezone' => 'UTC',
        'sitename' => 'Loadline', 'siteemail' => 'site@example.invalid',
        'displayname' => 'Admin', 'username' => 'admin', 'email' => 'admin@example.invalid',
        'password' => bin2hex(random_bytes(16)),
    ], false);
    file_put_contents('site/elgg-config/settings.php', <<<PHP

        \$CONFIG->memcache = true;
        \$CONFIG->memcache_servers = [['host' => '127.0.0.1', 'port' => $memcachedPort]];
        PHP, FILE_APPEND);
}

// Anyone may register, and need not confirm by mail.
function configure(): void
{
    Elgg\Application::start();
    elgg_call(ELGG_IGNORE_ACCESS, function (): void {
        elgg_save_config('allow_registration', true);
        $validation = elgg_get_plugin_from_id('uservalidationbyemail');
        if ($validation?->isActive()) {
            $validation->deactivate();
        }
    });
    elgg_clear_caches();
}

require getcwd() . '/site/vendor/autoload.php';
$argv[1] === 'install' ? install($argv[2], (int) $argv[3]) : configure();
