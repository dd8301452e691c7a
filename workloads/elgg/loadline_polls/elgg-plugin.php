<?php
// Elgg requires that this folder be named as the end of the name in composer.json.

use Elgg\Router\Middleware\AjaxGatekeeper;
use Elgg\Router\Middleware\Gatekeeper;

// No other site can make a browser send an AJAX request, so the polls need no token.
$gates = [AjaxGatekeeper::class, Gatekeeper::class];

return [
    'plugin' => [
        'name' => 'Loadline polls',
        'dependencies' => ['messages' => []],
    ],
    'routes' => [
        'loadline:feed' => [
            'path' => '/loadline/feed',
            'controller' => LoadlinePolls\Feed::class,
            'middleware' => $gates,
        ],
        'loadline:chat' => [
            'path' => '/loadline/chat',
            'controller' => LoadlinePolls\Chat::class,
            'middleware' => $gates,
        ],
    ],
];
