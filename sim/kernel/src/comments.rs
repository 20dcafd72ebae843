//! The comments of a design's Rust source, which rust-hdl does not keep.
//!
//! The source is read line by line, as rustfmt lays it out. A Rust parser would drop the plain comments.

use crate::design::{Design, Signal};

/// A struct or an enum.
#[derive(Default, Clone)]
pub(crate) struct Item {
    pub file: String,
    name: String,
    /// Its doc comment, and that of its file if it is the file's last block.
    pub doc: String,
    pub file_doc: String,
    members: Vec<Member>,
    /// In a macro: the field that stands for all others.
    pub repeated: Option<Member>,
    /// The comment above each statement of its `update`, in order.
    pub statements: Vec<String>,
    /// The first line of each, from 1.
    pub lines: Vec<usize>,
}

/// A field or a variant.
#[derive(Clone)]
pub(crate) struct Member {
    name: String,
    kind: String,
    doc: String,
}

#[derive(Default)]
pub(crate) struct Comments(Vec<Item>);

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// Adds a line of a comment, without its Markdown fences and links.
fn push_line(comment: &mut String, line: &str) {
    if !line.trim().starts_with("```") {
        *comment += &line.strip_prefix(' ').unwrap_or(line).replace("[`", "`").replace("`]", "`");
        comment.push('\n');
    }
}

/// The comment above each statement in the numbered lines of a body, and the number of its first line.
fn statement_comments<'a>(lines: impl Iterator<Item = (&'a str, usize)>) -> Vec<(String, usize)> {
    let (mut found, mut comment, mut is_between) = (vec![], String::new(), true);
    for (line, number) in lines.map(|(line, number)| (line.trim(), number)).filter(|(line, _)| !line.is_empty()) {
        if let Some(text) = line.strip_prefix("//") {
            push_line(&mut comment, text);
            continue;
        }
        let is_arm_of_block = line.ends_with("=> {") || line.ends_with("=> {}");
        if is_between && !is_arm_of_block && !line.starts_with(['{', '}']) {
            found.push((std::mem::take(&mut comment), number));
        }
        is_between = line.ends_with([';', '{', '}']) || (line.ends_with(',') && line.contains("=>"));
    }
    found
}

impl Comments {
    /// `files` are (path, text).
    pub fn of(files: &[(&str, &str)]) -> Self {
        let mut comments = Self::default();
        files.iter().for_each(|(path, text)| comments.read(path, text));
        comments
    }

    fn read(&mut self, path: &str, text: &str) {
        let (items, mut lines) =
            (&mut self.0, text.lines().take_while(|line| !line.starts_with("mod tests {")).zip(1..));
        let (first, mut file_doc, mut doc) = (items.len(), String::new(), String::new());
        let (mut is_in_item, mut block) = (false, None);
        while let Some((whole, line)) = lines.next().map(|(line, _)| (line, line.trim())) {
            let name_after = |keyword| words(line).skip_while(|&word| word != keyword).nth(1);
            if let Some(text) = line.strip_prefix("//!") {
                push_line(&mut file_doc, text);
            } else if let Some(text) = line.strip_prefix("///") {
                push_line(&mut doc, text);
            } else if line.starts_with(['#', '/']) {
                continue;
            } else if let Some(name) = name_after("struct").or(name_after("enum")) {
                // The second struct of a `bus!` has the fields of the first.
                is_in_item = line.ends_with('{');
                let members = items.last().filter(|_| !is_in_item).map_or(vec![], |first| first.members.clone());
                let (file, name, doc) = (path.to_owned(), name.to_owned(), std::mem::take(&mut doc));
                items.push(Item { file, name, doc, members, ..Item::default() });
            } else if let (true, Some(item), true) = (is_in_item, items.last_mut(), line.starts_with("$(")) {
                item.repeated =
                    Some(Member { name: String::new(), kind: String::new(), doc: std::mem::take(&mut doc) });
            } else if let (true, Some(item), Some(member)) = (is_in_item, items.last_mut(), line.strip_suffix(',')) {
                let (name, kind) = member.split_once(':').unwrap_or((member, ""));
                let name = words(name).last().unwrap_or_default().to_owned();
                item.members.push(Member { name, kind: kind.to_owned(), doc: std::mem::take(&mut doc) });
            } else if line.starts_with("impl") && line.contains(" Logic for ") {
                block = (first..items.len()).find(|&at| Some(&*items[at].name) == name_after("for"));
            } else if let (true, Some(block)) = (line.starts_with("fn update("), block) {
                let end = whole.replace(whole.trim_start(), "}");
                let body = lines.by_ref().take_while(|&(line, _)| line != end);
                (items[block].statements, items[block].lines) = statement_comments(body).into_iter().unzip();
            } else {
                (is_in_item, doc) = (false, String::new());
            }
        }
        if let Some(block) = block {
            items[block].file_doc = file_doc;
        }
    }

    /// A block does not know the name of its type. It is the smallest struct that has all its fields.
    pub fn block(&self, design: &Design, module: usize) -> Option<&Item> {
        let module = &design.modules[module];
        let signals = module.signals.iter().map(|&signal| &design.signals[signal].name);
        let names = signals.chain(module.children.iter().map(|&child| &design.modules[child].name));
        let has = |member: &Member| names.clone().any(|name| name.split('$').next() == Some(&member.name));
        let fits = |item: &&Item| match item.repeated {
            _ if item.statements.is_empty() => false,
            Some(_) => item.members.iter().all(has),
            None => names.clone().all(|name| item.member(name).is_some()),
        };
        self.0.iter().filter(fits).min_by_key(|item| item.members.len())
    }

    /// For a signal of a bus, such as `s_axis$tdata`, the comment on `tdata`.
    pub fn in_bus(&self, block: &Item, name: &str) -> Option<&str> {
        let (bus, (_, signal)) = (block.member(name)?, name.rsplit_once('$')?);
        let types =
            self.0.iter().filter(|item| !item.members.is_empty() && words(&bus.kind).any(|word| word == item.name));
        types.filter_map(|item| item.member(signal)).map(|member| member.doc.as_str()).next()
    }

    /// The comment on a value of a signal's enum.
    pub fn variant(&self, signal: &Signal, value: u64) -> &str {
        let is_it = |item: &&Item| {
            item.name == signal.type_name && item.members.iter().map(|member| &member.name).eq(&signal.variants)
        };
        self.0.iter().find(is_it).and_then(|item| item.members.get(value as usize)).map_or("", |member| &member.doc)
    }
}

impl Item {
    /// `name` may go on to a part of the field, as `ways$2` and `s_axis$tdata` do.
    fn member(&self, name: &str) -> Option<&Member> {
        self.members.iter().find(|member| name.split('$').next() == Some(&member.name)).or(self.repeated.as_ref())
    }

    pub fn field_doc(&self, name: &str) -> &str {
        self.member(name).map_or("", |member| &member.doc)
    }
}
