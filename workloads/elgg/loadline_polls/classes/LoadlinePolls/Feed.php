<?php
declare(strict_types=1);

namespace LoadlinePolls;

use Elgg\Database\Clauses\OrderByClause;
use Elgg\Database\QueryBuilder;
use Elgg\Http\ResponseBuilder;
use Elgg\Request;

// Answers ?after=CURSOR with the newest activity since then, oldest first, and the cursor to send next.
// A client that has fallen behind skips the rest.
final class Feed
{
    public function __invoke(Request $request): ResponseBuilder
    {
        $after = filter_var($request->getParam('after', 0, false), FILTER_VALIDATE_INT);
        if ($after === false || $after < 0) {
            return elgg_error_response('"after" must be 0, or the cursor of an earlier reply.');
        }
        $newest = elgg_get_river([
            'wheres' => [fn (QueryBuilder $query) => $query->compare('rv.id', '>', $after, ELGG_VALUE_INTEGER)],
            'order_by' => new OrderByClause('rv.id', 'DESC'),
            'distinct' => false,
            'limit' => Item::MOST_IN_A_REPLY,
        ]);
        return elgg_ok_response([
            'items' => array_map(self::describe(...), array_reverse($newest)),
            'cursor' => $newest[0]->id ?? $after,
        ]);
    }

    private static function describe(\ElggRiverItem $event): array
    {
        $object = $event->getObjectEntity();
        $text = $object instanceof \ElggObject ? $object->description : $object?->getDisplayName();
        return Item::of($event->id, $event->posted, $event->getSubjectEntity(), $text)
            + ['action' => $event->action_type];
    }
}
