<?php
// WordPress's object cache, in memcached. Debian packages none. WordPress supplies the calls for
// several keys at once by itself.
declare(strict_types=1);

final class MemcachedObjectCache
{
    /** What this request has seen, by key. Values are serialised, so that callers get copies. */
    private array $seen = [];
    private array $localGroups = [];
    private ?Memcached $server = null;

    public function __construct()
    {
        if (defined('WP_INSTALLING')) {
            return;
        }
        $this->server = new Memcached('wordpress');
        if (!$this->server->getServerList()) {
            $this->server->addServer('127.0.0.1', MEMCACHED_PORT);
        }
    }

    public function keepLocal(array $groups): void
    {
        $this->localGroups += array_fill_keys($groups, true);
    }

    public function get(mixed $name, string $group, bool $afresh, ?bool &$found): mixed
    {
        $key = self::key($name, $group);
        if ($this->serverFor($group) && ($afresh || !isset($this->seen[$key]))) {
            $this->seen[$key] = $this->server->get($key);
        }
        $found = is_string($this->seen[$key] ?? null);
        return $found ? unserialize($this->seen[$key]) : false;
    }

    /** `$command` is set, add or replace. */
    public function store(string $command, mixed $name, mixed $value, string $group, int $seconds): bool
    {
        $key = self::key($name, $group);
        $server = $this->serverFor($group);
        $isHeld = is_string($this->seen[$key] ?? null);
        if (($command === 'add' && $isHeld) || ($command === 'replace' && !$isHeld && !$server)) {
            return false;
        }
        $this->seen[$key] = serialize($value);
        if ($server && !$server->$command($key, $this->seen[$key], $seconds > 0 ? time() + $seconds : 0)) {
            unset($this->seen[$key]);
        }
        return isset($this->seen[$key]);
    }

    public function delete(mixed $name, string $group): bool
    {
        unset($this->seen[self::key($name, $group)]);
        return $this->serverFor($group)?->delete(self::key($name, $group)) ?? true;
    }

    public function flush(): bool
    {
        $this->seen = [];
        return $this->server?->flush() ?? true;
    }

    private function serverFor(string $group): ?Memcached
    {
        return isset($this->localGroups[$group]) ? null : $this->server;
    }

    private static function key(mixed $name, string $group): string
    {
        return 'wp' . md5(($group ?: 'default') . ":$name");
    }
}

function wp_cache_init(): void
{
    $GLOBALS['wp_object_cache'] = new MemcachedObjectCache();
}

function wp_cache_get(mixed $key, mixed $group = '', mixed $force = false, mixed &$found = null): mixed
{
    $found = null;
    return $GLOBALS['wp_object_cache']->get($key, (string) $group, (bool) $force, $found);
}

function wp_cache_set(mixed $key, mixed $data, mixed $group = '', mixed $expire = 0): bool
{
    return $GLOBALS['wp_object_cache']->store('set', $key, $data, (string) $group, (int) $expire);
}

function wp_cache_add(mixed $key, mixed $data, mixed $group = '', mixed $expire = 0): bool
{
    return !wp_suspend_cache_addition()
        && $GLOBALS['wp_object_cache']->store('add', $key, $data, (string) $group, (int) $expire);
}

function wp_cache_replace(mixed $key, mixed $data, mixed $group = '', mixed $expire = 0): bool
{
    return $GLOBALS['wp_object_cache']->store('replace', $key, $data, (string) $group, (int) $expire);
}

function wp_cache_delete(mixed $key, mixed $group = ''): bool
{
    return $GLOBALS['wp_object_cache']->delete($key, (string) $group);
}

function wp_cache_flush(): bool
{
    return $GLOBALS['wp_object_cache']->flush();
}

function wp_cache_add_non_persistent_groups(mixed $groups): void
{
    $GLOBALS['wp_object_cache']->keepLocal((array) $groups);
}

// With one site, every group is global; and the connection outlives the request.
function wp_cache_add_global_groups(mixed $groups): void
{
}

function wp_cache_close(): bool
{
    return true;
}
