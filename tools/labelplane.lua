-- SPDX-License-Identifier: GPL-2.0-or-later
-- Wireshark: BGP-LCU, BGP-CT, AFI 16399, and the NHC and MultiNexthop attributes.
-- It runs after Wireshark's own BGP dissector, and adds a tree for each UPDATE that has any.

local proto = Proto("labelplane", "Labeled BGP extensions")

proto.prefs.lcu_safi = Pref.uint("LCU SAFI", 241, "bgp code-point labeled-colored-safi")
proto.prefs.mnh_code = Pref.uint("MultiNexthop attribute", 255, "multi-nexthop-attribute")
proto.prefs.alt_label = Pref.uint("Alt-Label characteristic", 65400, "alt-label-characteristic")
proto.prefs.add_path = Pref.bool("Add-path", false, "Each route starts with a path id")

local ROLES = { "Primary", "Backup", "Label descriptor" }
local ACTIONS = { "Forward", "Pop-and-Forward", "Swap", "Push", "Pop-and-Lookup", "Replicate" }

local field = {}
for name, spec in pairs({
    next_hop = { "string", "Next hop" },
    path_id = { "uint32", "Path id" },
    label = { "uint32", "Label" },
    color = { "uint32", "Color" },
    rd = { "string", "Route distinguisher" },
    prefix = { "string", "Prefix" },
    private_label = { "uint32", "Private label" },
    ["nhc.next_hop"] = { "string", "Next hop" },
    ["nhc.code"] = { "uint16", "Characteristic" },
    ["nhc.bgp_id"] = { "ipv4", "BGP identifier" },
    ["nhc.as"] = { "uint32", "AS" },
    ["nhc.label_type"] = { "uint8", "Label type", { "Extra-domain" } },
    ["nhc.alt_label"] = { "uint32", "Alternative label" },
    ["mnh.next_hop"] = { "string", "Advertising next hop" },
    ["mnh.role"] = { "uint8", "TLV", ROLES },
    ["mnh.preference"] = { "uint16", "Preference" },
    ["mnh.action"] = { "uint8", "Leg", ACTIONS },
    ["mnh.address"] = { "string", "Endpoint" },
    ["mnh.via_label"] = { "uint32", "Endpoint label" },
    ["mnh.rd"] = { "string", "Context RD" },
    ["mnh.rt"] = { "string", "Context route target" },
    ["mnh.proximity"] = { "uint16", "Proximity", { [0x8000] = "Single hop", [0x4000] = "Multihop" } },
    ["mnh.color"] = { "uint32", "Color" },
    ["mnh.share"] = { "uint16", "Share" },
    ["mnh.entropy"] = { "uint8", "Entropy label" },
    ["mnh.label"] = { "uint32", "Label" },
    ["mnh.index"] = { "uint32", "Label index" },
    ["mnh.sid"] = { "ipv6", "SRv6 SID" },
    ["mnh.dscp"] = { "uint8", "DSCP" },
    ["mnh.bandwidth"] = { "uint64", "Bandwidth" },
}) do
    field[name] = ProtoField[spec[1]]("labelplane." .. name, spec[2], spec[3] and base.DEC, spec[3])
end
proto.fields = field

local malformed = ProtoExpert.new("labelplane.malformed", "Malformed", expert.group.MALFORMED,
    expert.severity.ERROR)
proto.experts = { malformed }

-- Every read goes through one of these, and raises an error past its end.
local Cursor = {}
Cursor.__index = Cursor

function Cursor:left()
    return self.stop - self.at
end

function Cursor:sub(size)
    assert(size >= 0 and size <= self:left(), "a length overruns what holds it")
    self.at = self.at + size
    return setmetatable({ tvb = self.tvb, at = self.at - size, stop = self.at }, Cursor)
end

function Cursor:take(size)
    return self.tvb(self:sub(size).at, size)
end

function Cursor:uint(size)
    return self:take(size):uint()
end

function Cursor:all()
    return self.tvb(self.at, self:left())
end

-- Returns whether it is the bottom of its stack.
local function add_label(tree, name, cursor)
    local range = cursor:take(3)
    tree:add(field[name], range, range:bitfield(0, 20))
    return range:bitfield(23, 1) == 1
end

local function address_text(octets, size)
    local whole = ByteArray.new(octets:tohex())
    whole:set_size(size)
    local range = whole:tvb("Address"):range()
    return tostring(size == 4 and range:ipv4() or range:ipv6())
end

-- With or without an RD before it, and a link-local address after it.
local function add_address(tree, name, cursor)
    local size = cursor:left()
    cursor:sub((size == 12 or size == 24 or size == 48) and 8 or 0)
    if size > 0 then
        local range = cursor:take(cursor:left() == 4 and 4 or 16)
        tree:add(field[name], range, tostring(range:len() == 4 and range:ipv4() or range:ipv6()))
    end
end

-- kind is 0 for a two-octet AS, 1 for an address, and 2 for a four-octet AS.
local function add_pair(tree, name, range, kind)
    local split = kind == 0 and 2 or 4
    local first = range:range(2, split)
    tree:add(field[name], range, tostring(kind == 1 and first:ipv4() or first:uint()) .. ":"
        .. range:range(2 + split, 6 - split):uint())
end

local function add_rd(tree, name, cursor)
    local range = cursor:take(8)
    add_pair(tree, name, range, range:range(0, 2):uint())
end

local function family_of(afi, safi)
    if afi == 16399 then
        return { name = "MPLS namespace", private = true, has_rd = safi == 128 }
    elseif safi == 76 then
        return { name = "BGP-CT", has_rd = true, size = afi == 1 and 4 or 16 }
    elseif safi == proto.prefs.lcu_safi then
        return { name = "BGP-LCU", has_color = true, size = afi == 1 and 4 or 16 }
    end
end

local function add_route(parent, routes, family, withdrawn)
    local path_id = proto.prefs.add_path and routes:take(4)
    local bits = routes:uint(1)
    if family.has_color and bits >= 0xF0 then
        bits = (bits - 0xF0) * 256 + routes:uint(1)
    end
    local route = routes:sub(math.ceil(bits / 8))
    local tree, start = parent:add(route:all(), withdrawn and "Withdrawn route" or "Route"), route.at

    if path_id then
        tree:add(field.path_id, path_id)
    end
    if not (family.private and bits == 24) then
        if withdrawn then
            route:sub(3)
        else
            repeat until add_label(tree, "label", route)
        end
    end
    if family.has_rd then
        add_rd(tree, "rd", route)
    elseif family.has_color then
        tree:add(field.color, route:take(4))
    end

    if family.private then
        add_label(tree, "private_label", route)
    else
        local octets = route:left() > 0 and route:all():bytes() or ByteArray.new()
        tree:add(field.prefix, address_text(octets, family.size) .. "/"
            .. bits - 8 * (route.at - start))
    end
end

local function add_routes(root, value, withdrawn)
    local whole, afi = value:all(), value:uint(2)
    local family = family_of(afi, value:uint(1))
    if not family then
        return
    end

    local tree = root():add(whole, family.name)
    if not withdrawn then
        add_address(tree, "next_hop", value:sub(value:uint(1)))
        value:sub(1)
    end
    while value:left() > 0 do
        add_route(tree, value, family, withdrawn)
    end
end

local function add_nhc(root, value)
    local tree = root():add(value:all(), "Next Hop Characteristics")
    value:sub(3)
    add_address(tree, "nhc.next_hop", value:sub(value:uint(1)))
    while value:left() > 0 do
        local code = value:take(2)
        local item, body = tree:add(field["nhc.code"], code), value:sub(value:uint(2))
        if code:uint() == 3 then
            item:add(field["nhc.bgp_id"], body:take(4))
            item:add(field["nhc.as"], body:take(4))
        elseif code:uint() == proto.prefs.alt_label then
            item:add(field["nhc.label_type"], body:take(1))
            body:sub(2)
            add_label(item, "nhc.alt_label", body)
        end
    end
end

local function plain(name, skip, size)
    return function(tree, body)
        body:sub(skip)
        tree:add(field[name], body:take(size))
    end
end

local function bits_of(name, size, first, count)
    return function(tree, body)
        local range = body:take(size)
        tree:add(field[name], range, range:bitfield(first, count))
    end
end

local function endpoint(tree, body)
    add_address(tree, "mnh.address", body)
end

-- By type and sub-type.
local ARGUMENTS = {
    {
        endpoint,
        endpoint,
        bits_of("mnh.via_label", 4, 12, 20),
        function(tree, body) add_rd(tree, "mnh.rd", body) end,
        function(tree, body)
            local range = body:take(8)
            add_pair(tree, "mnh.rt", range, range:range(0, 1):uint())
        end,
    },
    { plain("mnh.proximity", 0, 2), plain("mnh.color", 0, 4), plain("mnh.share", 0, 2) },
    {
        function(tree, body)
            bits_of("mnh.entropy", 2, 0, 1)(tree, body)
            while body:left() > 0 do
                add_label(tree, "mnh.label", body)
            end
        end,
        plain("mnh.index", 3, 4),
        plain("mnh.sid", 1, 16),
        bits_of("mnh.dscp", 1, 0, 6),
    },
    { plain("mnh.bandwidth", 0, 8) },
}

local function add_argument(tree, arguments)
    arguments:sub(1)
    local kind = arguments:uint(2)
    local parts = arguments:sub(arguments:uint(2))
    while parts:left() > 0 do
        local add = (ARGUMENTS[kind] or {})[parts:uint(1)]
        local body = parts:sub(parts:uint(kind == 3 and 2 or 1))
        if add then
            add(tree, body)
        end
    end
end

local function add_legs(tree, legs)
    legs:sub(3)
    while legs:left() > 0 do
        legs:sub(1)
        local preference = legs:take(2)
        local leg = tree:add(field["mnh.action"], legs:take(1))
        local arguments = legs:sub(legs:uint(2))
        leg:add(field["mnh.preference"], preference)
        while arguments:left() > 0 do
            add_argument(leg, arguments)
        end
    end
end

local function add_mnh(root, value)
    local tree = root():add(value:all(), "MultiNexthop")
    value:sub(1)
    add_address(tree, "mnh.next_hop", value:sub(value:uint(1)))
    while value:left() > 0 do
        value:sub(1)
        local role = value:take(1)
        local item, body = tree:add(field["mnh.role"], role), value:sub(value:uint(2))
        -- A descriptor starts with its endpoint and its label.
        for _ = 1, role:uint() == 3 and 2 or 0 do
            add_argument(item, body)
        end
        if ROLES[role:uint()] then
            add_legs(item, body)
        end
    end
end

local function add_update(root, update)
    local readers = { [14] = add_routes, [15] = add_routes, [39] = add_nhc,
        [proto.prefs.mnh_code] = add_mnh }

    update:sub(update:uint(2))
    local attributes = update:sub(update:uint(2))
    while attributes:left() > 0 do
        local long = attributes:take(1):bitfield(3, 1) == 1
        local code = attributes:uint(1)
        local value = attributes:sub(attributes:uint(long and 2 or 1))
        if readers[code] and not pcall(readers[code], root, value, code == 15) then
            root():add_proto_expert_info(malformed, "Attribute " .. code .. " is malformed")
        end
    end
end

local message_types = Field.new("bgp.type")

function proto.dissector(_, _, top)
    for _, kind in ipairs({ message_types() }) do
        local tvb, tree = kind.source, nil
        local size = tvb(kind.offset - 2, 2):uint()
        local function root()
            tree = tree or top:add(proto, tvb(kind.offset - 18, size))
            return tree
        end

        -- What is wrong with the message as a whole, Wireshark has said already.
        if kind.value == 2 then
            pcall(add_update, root,
                setmetatable({ tvb = tvb, at = kind.offset + 1, stop = kind.offset - 18 + size }, Cursor))
        end
    end
end

register_postdissector(proto)
