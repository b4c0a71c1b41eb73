-- Pandoc's filter for the lecture notes: it maps the lessons' parts to the functions of style.typ.
local lessons = {}

local function typst(text) return pandoc.RawInline("typst", text) end
local function quoted(text) return '"' .. text:gsub('[\\"]', "\\%0"):gsub("\n", " ") .. '"' end

local function lesson(span)
  if span.classes:includes("lesson") then
    lessons[span.attributes.file] = true
    return typst("#metadata(none)#label(" .. quoted(span.attributes.file) .. ")")
  elseif span.classes:includes("source") then
    return typst("#source(" .. quoted(pandoc.utils.stringify(span)) .. ");")
  end
end

local function formula(math)
  local tags = pandoc.List()
  math.text = math.text:gsub("\\tag%*?{(.-)}", function(tag) tags:insert(tag) return "" end):gsub("\\cr%f[%A]", "\\\\")
  -- Pandoc takes a bar for a relation unless it is told that there is a pair, and sets a \prime too high.
  math.text = math.text:gsub("\\|(.-)\\|", "\\lVert %1\\rVert "):gsub("\\[Bb]ig%f[%A]", "")
  math.text = math.text:gsub("\\l([vV]ert.-)\\r([vV]ert)", "\\left\\%1\\right\\%2")
  math.text = math.text:gsub("%^{%*\\prime\\prime}", "^{*}{}''"):gsub("%^{%*\\prime}", "^{*}{}'")
  if math.mathtype == "InlineMath" then return math end
  return { typst("#formula(" .. (#tags > 0 and quoted(table.concat(tags, ", ")) or "none") .. ")["), math, typst("];") }
end

local function link(item)
  if item.target:match("^https?://") or item.target:match("^mailto:") then return item end
  local file = item.target:gsub("#.*", "")
  if not lessons[file] then return item.content end
  return { typst("#lesson-link(" .. quoted(file) .. ")["), pandoc.Span(item.content), typst("];") }
end

local function image(item)
  if item.src:match("^%a+://") or item.src:match("^//") then return item.caption end -- nothing is downloaded
end

local function raw(item)
  if item.format ~= "html" then return end
  local name = (item.text:match("^</?(%w+)") or ""):lower()
  if name == "br" then return item.t == "RawInline" and pandoc.LineBreak() or {} end
  if name == "img" then return pandoc.read(item.text, "html").blocks[1].content:walk({ Image = image }) end
  return {}
end

local function code(block)
  if block.classes:includes("printed-html") then return pandoc.read(block.text, "html").blocks:walk({ Image = image }) end
end

local function div(item)
  local function raw_block(text) return pandoc.RawBlock("typst", text) end
  local blocks = item.content
  if item.classes:includes("still") then
    blocks:insert(2, raw_block("]["))
  elseif not item.classes:includes("fold") then
    return blocks
  elseif #blocks > 1 then -- its title must not end a page
    blocks:insert(2, raw_block("]"))
    blocks:insert(1, raw_block("#block(sticky: true)["))
  end
  blocks:insert(1, raw_block("#" .. item.classes[1] .. "["))
  blocks:insert(raw_block("]"))
  return blocks
end

return {
  { Span = lesson, RawInline = raw, RawBlock = raw, CodeBlock = code },
  { Math = formula, Link = link, Image = image, Div = div },
}
