<?php
declare(strict_types=1);

namespace LoadlinePolls;

use Elgg\Database\Clauses\OrderByClause;
use Elgg\Http\ResponseBuilder;

// Answers with the user's oldest unread messages, and marks them as read.
// A cursor would lose a message that is still being saved when a later one is delivered.
final class Chat
{
    public function __invoke(): ResponseBuilder
    {
        $user = elgg_get_logged_in_user_guid();
        $unread = elgg_get_entities([
            'type' => 'object',
            'subtype' => 'messages',
            'owner_guid' => $user,
            // Elgg saves readYet after the text and the sender, so a match has both.
            'metadata_name_value_pairs' => ['toId' => $user, 'readYet' => 0],
            'order_by' => new OrderByClause('e.guid', 'ASC'),
            'distinct' => false,
            'limit' => Item::MOST_IN_A_REPLY,
        ]);
        $items = [];
        foreach ($unread as $message) {
            $sender = get_entity((int) $message->fromId) ?: null;
            $items[] = Item::of($message->guid, $message->time_created, $sender, $message->description);
            $message->readYet = 1;
        }
        return elgg_ok_response(['items' => $items]);
    }
}
