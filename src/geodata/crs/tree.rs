//! The syntax of well-known text, which its versions and dialects share: `KEYWORD["name",1,CHILD[…]]`.

const MAX_DEPTH: usize = 24;

#[derive(Default)]
pub struct Node<'a> {
    keyword: &'a str,
    /// What is quoted, numbers and bare words, in order.
    pub values: Vec<&'a str>,
    pub children: Vec<Node<'a>>,
}

impl<'a> Node<'a> {
    /// A node with no keyword, whose children are those of the text. `None` if its brackets do not pair up.
    pub fn parse(mut text: &'a str) -> Option<Self> {
        let mut open = vec![Self::default()];
        loop {
            text = text.trim_start_matches(|c: char| c == ',' || c == '\0' || c.is_whitespace());
            if text.is_empty() {
                return open.pop().filter(|_| open.is_empty());
            }
            if let Some(rest) = text.strip_prefix([']', ')']) {
                let closed = open.pop()?;
                open.last_mut()?.children.push(closed);
                text = rest;
            } else if let Some(rest) = text.strip_prefix('"') {
                let (quoted, rest) = rest.split_once('"')?;
                open.last_mut()?.values.push(quoted);
                text = rest;
            } else {
                let (word, rest) = text.split_at(text.find([',', '[', ']', '(', ')', '"']).unwrap_or(text.len()));
                match rest.strip_prefix(['[', '(']) {
                    Some(_) if open.len() > MAX_DEPTH => return None,
                    Some(_) => open.push(Self { keyword: word.trim(), ..Self::default() }),
                    None => open.last_mut()?.values.push(word.trim()),
                }
                text = rest.strip_prefix(['[', '(']).unwrap_or(rest);
            }
        }
    }

    pub fn is(&self, keywords: &[&str]) -> bool {
        keywords.iter().any(|keyword| self.keyword.eq_ignore_ascii_case(keyword))
    }

    pub fn name(&self) -> &'a str {
        self.values.first().copied().unwrap_or_default()
    }

    pub fn number(&self, index: usize) -> Option<f64> {
        self.values.get(index)?.parse().ok()
    }

    pub fn child(&self, keywords: &[&str]) -> Option<&Self> {
        self.children.iter().find(|child| child.is(keywords))
    }

    pub fn all(&self, keyword: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.is(&[keyword]))
    }

    /// The first at any depth. The system that a datum shift leads to is passed over.
    pub fn find(&self, keywords: &[&str]) -> Option<&Self> {
        let mut own = self.children.iter().filter(|child| !child.is(&["TARGETCRS"]));
        own.find_map(|child| if child.is(keywords) { Some(child) } else { child.find(keywords) })
    }
}
