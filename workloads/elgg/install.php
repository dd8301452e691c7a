<?php
// Usage: php install.php install URL MEMCACHED_PORT | configure | activate | poll URL
// It runs beside the folders site and data. Elgg starts once in a process, so each stage has its own.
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

// The installer could do this, but it would hide why it failed.
function activate(): void
{
    Elgg\Application::start();
    try {
        $plugin = elgg_get_plugin_from_id('loadline_polls') ?? throw new Exception('Elgg did not find its folder.');
        $isActive = elgg_call(ELGG_IGNORE_ACCESS, fn () => $plugin->activate());
        elgg_clear_caches();
        echo $isActive ? 'The plugin is active.' : 'Elgg refused the plugin.';
    } catch (Throwable $failure) {
        printFailure($failure);
    }
}

// Prints what a user who is logged in gets from a poll. No web server runs yet.
function poll(string $url): void
{
    $request = Elgg\Http\Request::create($url, server: [
        'HTTP_X_REQUESTED_WITH' => 'XMLHttpRequest', 'HTTP_X_ELGG_AJAX_API' => '2',
    ]);
    $application = Elgg\Application::factory(['request' => $request]);
    Elgg\Application::setGlobalConfig($application);
    Elgg\Application::setInstance($application);
    Elgg\Application::start();
    try {
        $admin = elgg_get_admins(['limit' => 1])[0];
        elgg()->session_manager->setLoggedInUser($admin);
        _elgg_services()->router->route($request);
    } catch (Throwable $failure) {
        printFailure($failure);
    }
}

function printFailure(Throwable $failure): void
{
    for (; $failure !== null; $failure = $failure->getPrevious()) {
        printf("%s: %s (%s:%d)\n", $failure::class, $failure->getMessage(), $failure->getFile(), $failure->getLine());
    }
}

require getcwd() . '/site/vendor/autoload.php';
match ($argv[1]) {
    'install' => install($argv[2], (int) $argv[3]),
    'configure' => configure(),
    'activate' => activate(),
    'poll' => poll($argv[2]),
};
