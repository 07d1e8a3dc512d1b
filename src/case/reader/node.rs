//! A value of the TOML tree. It knows its key, so that every error can point at it.

use std::cell::RefCell;
use std::path::Path;

use serde::de::{DeserializeOwned, IntoDeserializer};
use toml_edit::Value;

use crate::base::InputError;
use crate::base::diagnostic::{Result, suggest};
use crate::case::keys::{Key, ROOT};
use crate::case::source::{BACKSLASH_HELP, DataFile, Source};

/// What all the nodes of a case share, and what reading them collects besides the case.
pub struct Context<'a> {
    tree: &'a Value,
    source: &'a Source,
    pub notices: RefCell<Vec<String>>,
    pub warnings: RefCell<Vec<String>>,
    pub data_files: RefCell<Vec<DataFile>>,
}

#[derive(Clone)]
pub struct Node<'a> {
    pub value: &'a Value,
    /// Its declaration. The entries of a list, and members with the user's names, share their
    /// parent's.
    pub(super) key: &'static Key,
    /// The table that holds that key.
    pub(super) parent: &'a Value,
    pub(super) path: Vec<String>,
    pub(super) context: &'a Context<'a>,
}

impl<'a> Context<'a> {
    pub fn new(tree: &'a Value, source: &'a Source) -> Self {
        Self {
            tree,
            source,
            notices: RefCell::default(),
            warnings: RefCell::default(),
            data_files: RefCell::default(),
        }
    }

    pub fn root(&'a self) -> Node<'a> {
        Node {
            value: self.tree,
            key: &ROOT,
            parent: self.tree,
            path: Vec::new(),
            context: self,
        }
    }
}

impl<'a> Node<'a> {
    /// The last part of its path.
    pub fn name(&self) -> &str {
        self.path.last().map_or("", String::as_str)
    }

    /// The value that its declaration offers as an example.
    pub fn example(&self) -> &'static str {
        self.key.example.as_deref().unwrap_or_default()
    }

    /// An error that reads as the key followed by `predicate`.
    pub fn error(&self, predicate: impl AsRef<str>, help: impl Into<String>) -> InputError {
        self.report(self.sentence(predicate.as_ref()), help.into())
    }

    /// A notice that reads as the key followed by `predicate`.
    pub fn notice(&self, predicate: impl AsRef<str>) {
        let notice = self.sentence(predicate.as_ref());
        self.context.notices.borrow_mut().push(notice);
    }

    /// As `notice`, for what may make the result wrong.
    pub fn warning(&self, predicate: impl AsRef<str>) {
        let warning = self.sentence(predicate.as_ref());
        self.context.warnings.borrow_mut().push(warning);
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

    pub fn path(&self) -> Result<&'a Path> {
        let text = self.text()?;
        if text.contains(char::is_control) && !Path::new(text).exists() {
            return Err(self.error("has a control character in its path", BACKSLASH_HELP));
        }
        Ok(Path::new(text))
    }

    pub fn flag(&self) -> Result<bool> {
        let flag = self.value.as_bool();
        flag.ok_or_else(|| self.wrong_type("true or false", "write true or false, without quotes"))
    }

    /// One of its declared choices, spelt as declared.
    pub fn word(&self) -> Result<&'static str> {
        let words = self.key.choices(3);
        Ok(words[self.position_in(&words)?])
    }

    /// The variant of an enum that serde names by its word.
    pub fn choice<T: DeserializeOwned>(&self) -> Result<T> {
        let unmatched = |cause: serde::de::value::Error| {
            self.error(
                format!("is not implemented: {cause}"),
                "choose another value",
            )
        };
        T::deserialize(self.word()?.into_deserializer()).map_err(unmatched)
    }

    /// The index of an axis or a side, among those of a case of so many dimensions.
    pub fn index(&self, dimensions: usize) -> Result<usize> {
        self.position_in(&self.key.choices(dimensions))
    }

    /// Letter case counts only where two words differ by nothing else.
    pub fn position_in(&self, words: &[&str]) -> Result<usize> {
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
        self.entries()
            .ok_or_else(|| self.wrong_type("a list", format!("write it as {example}")))
    }

    /// `None` if it is no list. An error would cost a pass over the whole file, even if dropped.
    pub fn entries(&self) -> Option<Vec<Self>> {
        let entry = |(index, value): (usize, _)| self.member(&index.to_string(), value);
        Some(
            self.value
                .as_array()?
                .iter()
                .enumerate()
                .map(entry)
                .collect(),
        )
    }

    /// A value that stands alone, or those of a list that is not empty. `noun` says what one is.
    pub fn one_or_more(&self, noun: &str) -> Result<Vec<Self>> {
        let nodes = self.entries().unwrap_or_else(|| vec![self.clone()]);
        match nodes.is_empty() {
            true => Err(self.error("is empty", format!("give {noun}, or a list of them"))),
            false => Ok(nodes),
        }
    }

    /// The members of a table whose keys the user chooses, in the order of the file.
    pub fn members(&self, example: &str) -> Result<Vec<Self>> {
        let Some(table) = self.value.as_inline_table() else {
            return Err(self.wrong_type("a table", format!("write it as {example}")));
        };
        let member = |(name, value)| self.member(name, value);
        Ok(table.iter().map(member).collect())
    }

    /// The members of a table that may have no other keys than `names`.
    pub fn members_among(&self, names: &[&str]) -> Result<Vec<Self>> {
        let example = format!(
            "{{ key = value }} or under a heading in single brackets; its keys are: {}",
            names.join(", ")
        );
        let members = self.members(&example)?;
        if let Some(unknown) = members.iter().find(|node| !names.contains(&node.name())) {
            let message = format!("unknown key `{}`", unknown.path.join("."));
            return Err(unknown.report(message, suggest(unknown.name(), "keys here", names)));
        }
        Ok(members)
    }

    /// A declared key of a table whose other keys may not have been checked yet.
    pub fn peek(&self, name: &str) -> Option<Self> {
        let value = self.value.as_inline_table()?.get(name)?;
        Some(self.child(self.key.table()?.key(name)?, value))
    }

    /// The value of one of this table's keys: the given one, or else the declared default.
    pub(super) fn given_or_default(&self, key: &'static Key) -> Option<Self> {
        (self.peek(&key.name)).or_else(|| Some(self.child(key, key.default.as_ref()?)))
    }

    pub(super) fn child(&self, key: &'static Key, value: &'a Value) -> Self {
        Self {
            key,
            parent: self.value,
            ..self.member(&key.name, value)
        }
    }

    fn member(&self, name: &str, value: &'a Value) -> Self {
        let mut member = self.clone();
        member.path.push(name.to_owned());
        member.value = value;
        member
    }

    fn sentence(&self, predicate: &str) -> String {
        if self.path.is_empty() {
            return format!("the case {predicate}");
        }
        format!("`{}` {predicate}", self.path.join("."))
    }

    fn report(&self, message: String, help: String) -> InputError {
        self.context.source.error_at_path(&self.path, message, help)
    }
}
