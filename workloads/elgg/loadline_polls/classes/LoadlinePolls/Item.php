<?php
declare(strict_types=1);

namespace LoadlinePolls;

// One entry of a poll's reply: what a page needs to add a line to its feed or its chat.
final class Item
{
    public const MOST_IN_A_REPLY = 10;
    private const LONGEST_TEXT = 140;

    public static function of(int $id, int $time, ?\ElggEntity $author, ?string $text): array
    {
        return [
            'id' => $id,
            'time' => $time,
            'from' => $author?->getDisplayName(),
            'text' => elgg_get_excerpt($text ?? '', self::LONGEST_TEXT),
        ];
    }
}
