-- Stores axes, each with its alerts and their events, or not at all.
-- An axis is written only if its revision is the one that the writer read. That fences a stale
-- writer. While someone holds an axis, only their token writes it.
-- Returns the ids of the axes that were refused.
-- Each axis has ten keys: eight of its shard, then its own and that of its hold.
local at = 0
local function take()
  at = at + 1
  return ARGV[at]
end
local function take_list()
  local list = {}
  for n = 1, tonumber(take()) do list[n] = take() end
  return list
end

local refused = {}
for k = 9, #KEYS, 10 do
  local ids, reviews, overviews, retired, open, resolved, resolved_order, outbox =
    unpack(KEYS, k - 8, k - 1)
  local id, expected, token, review_ms, overview = take(), take(), take(), take(), take()
  local fields, dropped, former = take_list(), take_list(), take_list()
  local opened, closed, forgotten, events = take_list(), take_list(), take_list(), take_list()

  if (redis.call('HGET', KEYS[k], 'revision') or '') ~= expected
    or (redis.call('GET', KEYS[k + 1]) or token) ~= token then
    refused[#refused + 1] = id
  else
    -- A server that is out of memory refuses a script's first write only, and only one that adds.
    redis.call('ZADD', reviews, review_ms, id)
    if #fields > 0 then
      redis.call('HSET', KEYS[k], unpack(fields))
      for n = 1, #dropped do redis.call('HDEL', KEYS[k], dropped[n]) end
      redis.call('HSET', overviews, id, overview)
      if expected == '' then redis.call('ZADD', ids, 0, id) end
    else
      redis.call('DEL', KEYS[k])
      redis.call('HDEL', overviews, id)
      redis.call('ZREM', ids, id)
      redis.call('ZREM', reviews, id)
    end
    if #former > 0 then redis.call('HSET', retired, unpack(former)) end
    for n = 1, #forgotten do
      redis.call('HDEL', open, forgotten[n])
      redis.call('HDEL', resolved, forgotten[n])
      redis.call('ZREM', resolved_order, forgotten[n])
    end
    for n = 1, #opened, 2 do redis.call('HSET', open, opened[n], opened[n + 1]) end
    for n = 1, #closed, 3 do
      redis.call('HDEL', open, closed[n])
      redis.call('HSET', resolved, closed[n], closed[n + 1])
      redis.call('ZADD', resolved_order, closed[n + 2], closed[n])
    end
    for n = 1, #events do redis.call('XADD', outbox, '*', 'event', events[n]) end
  end
end
return refused
