//! Strict access to the TOML tree. Every value knows its key, so every error can point at it.

use std::cell::RefCell;
use std::path::PathBuf;

use toml_edit::{InlineTable, Value};

use super::inputs::Input;
use super::{Method, Source};
use crate::base::InputError;
use crate::base::diagnostic::{Result, suggest};

/// What reading leaves behind besides the case.
#[derive(Default)]
pub struct Log {
    pub notices: Vec<String>,
    pub inputs: Vec<Input>,
}

#[derive(Clone)]
pub struct Node<'a> {
    pub value: &'a Value,
    path: Vec<String>,
    source: &'a Source,
    log: &'a RefCell<Log>,
}

/// A table whose keys are all known ones.
pub struct Section<'a> {
    pub node: Node<'a>,
    table: &'a InlineTable,
}

impl<'a> Node<'a> {
    pub fn root(value: &'a Value, source: &'a Source, log: &'a RefCell<Log>) -> Self {
        Self {
            value,
            path: Vec::new(),
            source,
            log,
        }
    }

    /// The last part of the key.
    pub fn name(&self) -> &str {
        self.path.last().map_or("", String::as_str)
    }

    /// An error that reads as the key followed by `predicate`.
    pub fn error(&self, predicate: impl AsRef<str>, help: impl Into<String>) -> InputError {
        self.report(self.sentence(predicate.as_ref()), help.into())
    }

    /// A notice that reads as the key followed by `predicate`.
    pub fn notice(&self, predicate: impl AsRef<str>) {
        let notice = self.sentence(predicate.as_ref());
        self.log.borrow_mut().notices.push(notice);
    }

    /// The notice for a key that belongs to another method.
    pub fn pass_over(&self, method: Method) {
        self.notice(format!("is passed over: {} does not use it", method.name()));
    }

    pub fn wrong_type(&self, wanted: &str, help: impl Into<String>) -> InputError {
        let found = match self.value {
            Value::String(_) => "a text",
            Value::Integer(_) => "a whole number",
            Value::Float(_) => "a decimal number",
            Value::Boolean(_) => "true or false",
            Value::Datetime(_) => "a date or time of day",
            Value::Array(_) => "a list",
            Value::InlineTable(_) => "a table",
        };
        self.error(format!("must be {wanted}, not {found}"), help)
    }

    pub fn text(&self) -> Result<&'a str> {
        let text = self.value.as_str();
        text.ok_or_else(|| self.wrong_type("a text", "put it in quotes"))
    }

    pub fn flag(&self) -> Result<bool> {
        let flag = self.value.as_bool();
        flag.ok_or_else(|| self.wrong_type("true or false", "write true or false, without quotes"))
    }

    /// The meaning of one of a fixed set of words.
    pub fn choice<T: Copy>(&self, options: &[(&str, T)]) -> Result<T> {
        let words: Vec<_> = options.iter().map(|option| option.0).collect();
        Ok(options[self.position_in(&words)?].1)
    }

    /// Letter case counts only where two words differ by nothing else.
    pub fn position_in(&self, words: &[&str]) -> Result<usize> {
        #[cfg(test)]
        super::schema::tests::note(&self.path, words);
        let help = |word| suggest(word, "values", words);
        let Some(word) = self.value.as_str() else {
            return Err(self.wrong_type("a text", help("")));
        };
        let exact = words.iter().position(|known| *known == word);
        let position = exact.or_else(|| {
            let is_alike = |&index: &usize| words[index].to_lowercase() == word.to_lowercase();
            let mut alike = (0..words.len()).filter(is_alike);
            alike
                .next()
                .filter(|&first| alike.all(|other| words[other] == words[first]))
        });
        position.ok_or_else(|| self.error(format!("cannot be {word:?}"), help(word)))
    }

    /// `example` shows how the list is written.
    pub fn list(&self, example: &str) -> Result<Vec<Self>> {
        let Some(array) = self.value.as_array() else {
            return Err(self.wrong_type("a list", format!("write it as {example}")));
        };
        let child = |(index, value): (usize, _)| self.child(&index.to_string(), value);
        Ok(array.iter().enumerate().map(child).collect())
    }

    /// A value that stands alone, or those of a list that is not empty. `noun` says what one is.
    pub fn one_or_more(&self, noun: &str) -> Result<Vec<Self>> {
        let nodes = self.list("").unwrap_or_else(|_| vec![self.clone()]);
        match nodes.is_empty() {
            true => Err(self.error("is empty", format!("give {noun}, or a list of them"))),
            false => Ok(nodes),
        }
    }

    /// The entries of a table whose keys the user chooses, in the order of the file.
    pub fn members(&self, example: &str) -> Result<Vec<Self>> {
        let Some(table) = self.value.as_inline_table() else {
            return Err(self.wrong_type("a table", format!("write it as {example}")));
        };
        let child = |(key, value)| self.child(key, value);
        Ok(table.iter().map(child).collect())
    }

    /// A key of a table whose other keys have not been checked yet.
    pub fn peek(&self, key: &str) -> Option<Self> {
        Some(self.child(key, self.value.as_inline_table()?.get(key)?))
    }

    pub fn section(&self, keys: &[&str]) -> Result<Section<'a>> {
        #[cfg(test)]
        super::schema::tests::note(&self.path, keys);
        let Some(table) = self.value.as_inline_table() else {
            let help = format!(
                "write it as {{ key = value }} or under a heading in single brackets; its keys are: {}",
                keys.join(", ")
            );
            return Err(self.wrong_type("a table", help));
        };
        if let Some((key, value)) = table.iter().find(|(key, _)| !keys.contains(key)) {
            let unknown = self.child(key, value);
            let message = format!("unknown key `{}`", unknown.path.join("."));
            return Err(unknown.report(message, suggest(key, "keys here", keys)));
        }
        let node = self.clone();
        Ok(Section { node, table })
    }

    fn child(&self, key: &str, value: &'a Value) -> Self {
        let mut child = self.clone();
        child.path.push(key.to_owned());
        child.value = value;
        child
    }

    fn sentence(&self, predicate: &str) -> String {
        if self.path.is_empty() {
            return format!("the case {predicate}");
        }
        format!("`{}` {predicate}", self.path.join("."))
    }

    fn report(&self, message: String, help: String) -> InputError {
        self.source.error_at_path(&self.path, message, help)
    }
}

impl<'a> Section<'a> {
    pub fn get(&self, key: &str) -> Option<Node<'a>> {
        self.node.peek(key)
    }

    /// `example` is a value that would do.
    pub fn require(&self, key: &str, example: &str) -> Result<Node<'a>> {
        self.get(key)
            .ok_or_else(|| self.missing(key, format!("add it, as in {key} = {example}")))
    }

    /// A table under its own heading; `contents` says what goes in it.
    pub fn require_table(&self, key: &str, contents: &str) -> Result<Node<'a>> {
        self.get(key)
            .ok_or_else(|| self.missing(key, format!("add {contents}")))
    }

    pub fn optional<T>(
        &self,
        key: &str,
        read: impl FnOnce(&Node<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).as_ref().map(read).transpose()
    }

    /// Notes the data that this table's `file` has given. It must also take the key `checksum`.
    pub fn note_input(&self, files: Vec<PathBuf>, checksum: u32) -> Result<()> {
        let input = Input {
            key: self.node.path.clone(),
            files,
            checksum: format!("{checksum:08x}"),
            recorded: self.optional("checksum", Node::text)?.map(Into::into),
        };
        self.node.log.borrow_mut().inputs.push(input);
        Ok(())
    }

    /// The entries written as `[[key]]`; there may be none.
    pub fn entries(&self, key: &str) -> Result<Vec<Node<'a>>> {
        let example = format!("[[{key}]] in the file, with double brackets, once per entry");
        let entries = self.optional(key, |node| node.list(&example))?;
        Ok(entries.unwrap_or_default())
    }

    /// Whichever of some alternative keys is present.
    pub fn at_most_one_of(&self, keys: &[&str]) -> Result<Option<Node<'a>>> {
        let present = self.table.iter().filter(|(key, _)| keys.contains(key));
        let mut present = present.map(|(key, value)| self.node.child(key, value));
        match (present.next(), present.next()) {
            (Some(first), Some(second)) => Err(second.error(
                format!("cannot be given together with `{}`", first.name()),
                format!("keep only one of: {}", keys.join(", ")),
            )),
            (first, _) => Ok(first),
        }
    }

    /// `help` says how to supply one of the alternative `keys`.
    pub fn exactly_one_of(&self, keys: &[&str], help: &str) -> Result<Node<'a>> {
        self.at_most_one_of(keys)?
            .ok_or_else(|| self.missing(&keys.join("` or `"), help.into()))
    }

    /// Refuses keys that are known but have no meaning for `owner`, which takes `keys`.
    pub fn restrict_to(&self, keys: &[&str], owner: &str) -> Result<()> {
        match self.table.iter().find(|(key, _)| !keys.contains(key)) {
            Some((key, value)) => Err(self.node.child(key, value).error(
                format!("does not belong to {owner}"),
                format!(
                    "remove it or change `type`; this type takes: {}",
                    keys.join(", ")
                ),
            )),
            None => Ok(()),
        }
    }

    fn missing(&self, key: &str, help: String) -> InputError {
        self.node.error(format!("needs `{key}`"), help)
    }
}
