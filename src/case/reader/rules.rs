//! Applies the declared rules on which options combine.

use toml_edit::Value;

use super::Node;
use super::section::EMPTY_TABLE;
use crate::base::diagnostic::Result;
use crate::case::keys::{self, ABSENT, GIVEN, METHOD, RULES, Rule, TOP_LEVEL};

impl Node<'_> {
    /// Refuses this key, or notes that it is passed over and returns false, if a rule says so.
    pub(super) fn check_rules(&self, is_in_passed_over_table: bool) -> Result<bool> {
        self.enforce(&self.key.path, |rule| {
            rule.when.is_none() && (!is_in_passed_over_table || rule.needs.contains_key(METHOD))
        })
    }

    /// Reports that the situation has arisen which the rules on the key `path` name under `when`.
    /// A refusal points at this node.
    pub fn check_situation(&self, path: &str) -> Result<()> {
        let path = &keys::key(path).path;
        self.enforce(path, |rule| rule.when.is_some()).map(drop)
    }

    /// Whether no rule has this key passed over or without effect.
    pub(super) fn takes_effect(&self) -> Result<bool> {
        let broken = self.broken_rule(&self.key.path, |rule| rule.refusal.is_none())?;
        Ok(broken.is_none())
    }

    /// Its value as rules and options name it.
    pub(super) fn option_value(&self) -> Result<String> {
        Ok(match self.value {
            Value::Array(list) if list.is_empty() => ABSENT.into(),
            Value::Array(_) => GIVEN.into(),
            Value::InlineTable(members) if self.key.kind == "{table}" => members.len().to_string(),
            _ if self.key.may_be("choice") => self.word()?.into(),
            value if self.key.may_be("flag") => value.as_bool().unwrap_or(true).to_string(),
            _ => GIVEN.into(),
        })
    }

    fn enforce(&self, path: &str, applies: impl Fn(&Rule) -> bool) -> Result<bool> {
        let has_message = |rule: &Rule| rule.refusal.is_some() || rule.passed_over.is_some();
        let Some(rule) = self.broken_rule(path, |rule| has_message(rule) && applies(rule))? else {
            return Ok(true);
        };
        if let Some(refusal) = &rule.refusal {
            return Err(self.error(self.filled_in(refusal)?, self.filled_in(&rule.help)?));
        }
        if let Some(reason) = &rule.passed_over {
            self.notice(format!("is passed over: {}", self.filled_in(reason)?));
        }
        Ok(false)
    }

    /// The first rule on the key `path` that `applies` and whose needs are not met.
    fn broken_rule(
        &self,
        path: &str,
        applies: impl Fn(&Rule) -> bool,
    ) -> Result<Option<&'static Rule>> {
        let is_on_key = |rule: &Rule| rule.keys.iter().any(|key| key == path);
        for rule in RULES.iter().filter(|rule| is_on_key(rule) && applies(rule)) {
            if !rule.values.is_empty() && !rule.values.contains(&self.option_value()?) {
                continue;
            }
            for (other, values) in &rule.needs {
                let value = match self.find(other) {
                    Some(node) => node.option_value()?,
                    // The reader asks for it, which is the clearer error.
                    None if keys::key(other).required => continue,
                    None => ABSENT.into(),
                };
                if !values.contains(&value) {
                    return Ok(Some(rule));
                }
            }
        }
        Ok(None)
    }

    /// Another key, given or by default: from this node's own table, or else from the top level.
    fn find(&self, path: &str) -> Option<Self> {
        let (key, root) = (keys::key(path), self.context.root());
        let table = match key.owner.as_str() {
            TOP_LEVEL => root,
            owner if owner == self.key.owner => {
                let value = self.parent.as_inline_table()?.get(&key.name);
                let mut table = self.clone();
                table.path.pop();
                return Some(table.child(key, value.or(key.default.as_ref())?));
            }
            owner => (root.peek(owner)).unwrap_or(root.child(keys::key(owner), &EMPTY_TABLE)),
        };
        table.given_or_default(key)
    }

    fn filled_in(&self, text: &str) -> Result<String> {
        let method = self.find(METHOD).map(|node| node.word()).transpose()?;
        let fluids = self.find("fluids").and_then(|node| node.members("").ok());
        let fluids = fluids.unwrap_or_default();
        Ok((text.replace("{method}", method.unwrap_or_default()))
            .replace("{fluids}", &fluids.len().to_string())
            .replace("{fluid}", fluids.first().map_or("", Node::name)))
    }
}
