//! Lists of points as people save them: bare pairs, or a table with titles, a header and other columns.
//!
//! Answers are matched to rows by counting, so a row that may be a point is never passed over.

/// Words in the names of columns of latitudes and of longitudes. The second pair is the last resort, as a table may have
/// both kinds of coordinate.
const NAMES: [[&[&str]; 2]; 2] = [
    [
        &["lat", "latitude", "latitud", "latitudine", "breite"],
        &["lon", "long", "lng", "longitude", "longitud", "longitudine", "länge"],
    ],
    [&["y", "ycoord"], &["x", "xcoord"]],
];
const MISSING: [&str; 6] = ["na", "n/a", "nan", "null", "none", "nil"];
const MAX_ROW_BYTES: usize = 1 << 20;

/// A cause, after the number of its line.
type Outcome<T> = Result<T, String>;

#[derive(Clone, Copy)]
struct Header {
    /// `None` for spaces.
    separator: Option<u8>,
    /// Of the latitude and the longitude.
    columns: [usize; 2],
    width: usize,
}

#[derive(Default)]
pub struct PointList {
    lines: usize,
    header: Option<Header>,
    has_begun: bool,
    /// Whether its points have tabs, so that a line of those alone is an empty row.
    has_tabs: bool,
    /// What is wrong if a point follows: a line that was neither a point nor surely a title, or an empty row.
    doubt: Option<String>,
    /// The first title since the last header.
    title: Option<String>,
    /// A row whose quotes are still open, and its first line.
    open_row: Option<(usize, String)>,
}

impl PointList {
    /// Takes the next line, and gives its number, latitude and longitude if it completes a point.
    pub fn take(&mut self, line: &str) -> Outcome<Option<(usize, [f64; 2])>> {
        self.lines += 1;
        let (number, row) = match self.open_row.take() {
            Some((number, before)) => (number, format!("{before}\n{line}")),
            None => (self.lines, line.trim_start_matches('\u{FEFF}').to_owned()),
        };
        let (blame, trimmed) = (|cause: String| format!("line {number}: {cause}"), row.trim());
        let is_comment = trimmed.starts_with('#') && !is_an_error(trimmed);
        if !self.has_begun
            && let Some(header) = header(trimmed, is_comment).map_err(blame)?
        {
            (self.header, self.doubt, self.title) = (Some(header), None, None);
            self.has_tabs = header.separator == Some(b'\t');
            return Ok(None);
        }
        if is_comment && self.header.is_some_and(|header| header.width > 2 && in_columns(&row, header).is_ok()) {
            return Err(blame("it starts as a comment does, and has a point. Remove the row, or its `#`".into()));
        }
        if trimmed.is_empty() && !(self.has_tabs && row.contains('\t'))
            || is_comment
            || !self.has_begun && trimmed.trim_matches('"').starts_with("sep=")
        {
            return Ok(None);
        }
        if loose_fields(trimmed).is_empty() {
            let is_a_row = self.has_begun || self.header.is_some();
            self.doubt = self.doubt.take().or(is_a_row.then(|| blame("it is an empty row among the points".into())));
            return Ok(None);
        }
        let point = match self.header {
            Some(Header { separator: Some(separator), width: 3.., .. }) if is_open(&row, separator) => {
                if row.len() > MAX_ROW_BYTES {
                    return Err(blame("a quote is not closed".into()));
                }
                self.open_row = Some((number, row));
                return Ok(None);
            }
            Some(header @ Header { width: 3.., .. }) => in_columns(&row, header),
            Some(Header { columns, .. }) => pair(trimmed).map(|pair| columns.map(|column| pair[column])),
            None => pair(trimmed),
        };
        match point {
            Ok(point) => {
                (self.has_begun, self.has_tabs) = (true, trimmed.contains('\t'));
                self.doubt.take().map_or(Ok(Some((number, point))), Err)
            }
            Err(cause) if self.has_begun || self.header.is_some() => Err(self.doubt.take().unwrap_or(blame(cause))),
            Err(cause) => self.before_the_header(trimmed, blame(cause)).map(|()| None),
        }
    }

    /// After the last line.
    pub fn finish(self) -> Outcome<()> {
        match (self.open_row, self.title) {
            (Some((number, _)), _) => Err(format!("line {number}: a quote is not closed")),
            (_, Some(cause)) if !self.has_begun => Err(cause),
            _ => Ok(()),
        }
    }

    /// A line with numbers in it, or with two words that may name columns, is only a title if a header follows.
    fn before_the_header(&mut self, line: &str, fault: String) -> Outcome<()> {
        let fields = loose_fields(line);
        let has_digits = |field: &&str| field.contains(|c: char| c.is_ascii_digit());
        if fields.iter().all(has_digits) {
            return Err(self.doubt.take().unwrap_or(fault));
        }
        let is_missing = |field: &&str| is_an_error(field) || MISSING.contains(&&*field.to_lowercase());
        if fields.len() == 2 || fields.iter().any(|field| has_digits(field) || is_missing(field)) {
            self.doubt.get_or_insert(fault.clone());
        }
        self.title.get_or_insert(fault);
        Ok(())
    }
}

/// A spreadsheet's, in any language: `#N/A`, `#DIV/0!` or `#NAME?`. Anything else after a `#` is a comment.
fn is_an_error(text: &str) -> bool {
    let hashes_in_a_cell = text.starts_with("###") && text.trim_start_matches('#').starts_with([',', ';', '\t']);
    let Some(rest) = text.strip_prefix('#') else { return false };
    let name = rest.split([',', ';', '\t', ' ', '"']).next().unwrap_or_default();
    let is_shouted = name.contains(char::is_uppercase) && !name.contains(char::is_lowercase);
    hashes_in_a_cell || is_shouted && (name.ends_with(['!', '?']) || name.starts_with("N/") || name == "NV")
}

/// With any separator, and without a comment at the end.
fn loose_fields(line: &str) -> Vec<&str> {
    let comment = line.match_indices('#').find(|(at, _)| !is_an_error(&line[*at..]) && !line[..*at].ends_with('#'));
    let line = &line[..comment.map_or(line.len(), |(at, _)| at)];
    let split = |by: &dyn Fn(char) -> bool| {
        let fields =
            line.split(by).map(|field| field.trim_matches(|c: char| c.is_whitespace() || matches!(c, '"' | '\x1A')));
        Vec::from_iter(fields.filter(|field| !["", ","].contains(field)))
    };
    // Where something else parts the two, a comma is a decimal mark.
    let wide = split(&|c| matches!(c, ';' | '\t' | '"'));
    match wide[..] {
        [p, q] if [p, q].iter().all(|field| degrees(field).is_ok()) => wide,
        _ => split(&|c| c.is_whitespace() || matches!(c, ',' | ';' | '"')),
    }
}

fn fields(line: &str, separator: Option<u8>) -> Vec<String> {
    let Some(separator) = separator else {
        return line.split('#').next().unwrap_or_default().split_whitespace().map(str::to_owned).collect();
    };
    let first = records(line, separator).next().and_then(Result::ok).unwrap_or_default();
    first.iter().map(str::to_owned).collect()
}

fn records(text: &str, separator: u8) -> csv::StringRecordsIntoIter<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator).buffer_capacity(256).trim(csv::Trim::All);
    builder.from_reader(text.as_bytes()).into_records()
}

fn is_open(row: &str, separator: u8) -> bool {
    row.contains('"') && records(&format!("{row}\nmore"), separator).count() == 1
}

/// A comment only counts if it has the two names and nothing else.
fn header(line: &str, is_comment: bool) -> Outcome<Option<Header>> {
    for separator in [Some(b'\t'), Some(b';'), Some(b','), Some(b'|'), None] {
        let names = fields(line.trim_start_matches(['#', ' ']), separator);
        let named = |known: &[&str]| {
            let has = |name: &str| words(name).iter().any(|word| known.contains(&word.as_str()));
            Vec::from_iter((0..names.len()).filter(|&column| has(&names[column])))
        };
        let found = NAMES.map(|pair| pair.map(named)).into_iter().find(|pair| pair.iter().any(|it| !it.is_empty()));
        let [latitudes, longitudes] = found.unwrap_or_default();
        let columns = match (&latitudes[..], &longitudes[..]) {
            _ if is_comment && names.len() != 2 || names.iter().any(|name| degrees(name).is_ok()) => continue,
            ([latitude], [longitude]) if latitude != longitude => [*latitude, *longitude],
            ([], []) | ([0], []) if names.len() == 2 && !is_comment && names[0].to_lowercase().starts_with("lat") => {
                [0, 1]
            }
            ([_, ..], [_, ..]) if latitudes != longitudes && separator.is_some() => {
                return Err("it names more than one column of latitudes or of longitudes".into());
            }
            _ => continue,
        };
        return Ok(Some(Header { separator, columns, width: names.len() }));
    }
    Ok(None)
}

/// In lower case, of a name such as `lat_deg` or `decimalLatitude`.
fn words(name: &str) -> Vec<String> {
    let letters = Vec::from_iter(name.chars());
    let runs =
        letters.chunk_by(|p, q| p.is_alphabetic() && q.is_alphabetic() && !(p.is_lowercase() && q.is_uppercase()));
    runs.map(|run| String::from_iter(run).to_lowercase()).collect()
}

fn in_columns(row: &str, Header { separator, columns, width }: Header) -> Outcome<[f64; 2]> {
    let fields = fields(row, separator);
    let filled = fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1);
    if filled > width || separator.is_none() && filled < width || columns.iter().any(|&column| column >= fields.len()) {
        return Err(format!(
            "it has {filled} columns, and the header has {width}. Does a name or a decimal have a comma or a space in it?"
        ));
    }
    Ok([degrees(&fields[columns[0]])?, degrees(&fields[columns[1]])?])
}

fn pair(line: &str) -> Outcome<[f64; 2]> {
    match loose_fields(line).into_iter().map(degrees).collect::<Outcome<Vec<_>>>()?[..] {
        [first, second] => Ok([first, second]),
        ref more @ [_, _, _, ..] => Err(format!(
            "it has {} numbers, not LAT LON. Decimals need a point, not a comma, and further columns need a header",
            more.len()
        )),
        ref fewer => Err(format!("it has {} number(s), not LAT LON", fewer.len())),
    }
}

fn degrees(field: &str) -> Outcome<f64> {
    let is_decimal = !field.starts_with(',') && !field.ends_with(',');
    let parsed =
        field.replace('−', "-").replace(',', if is_decimal { "." } else { "," }).trim_end_matches('°').parse().ok();
    let number = parsed.filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| format!("`{field}` is not a number. Each line is LAT LON, in degrees"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Outcome<Vec<[f64; 2]>> {
        let mut list = PointList::default();
        let points = text.lines().filter_map(|line| list.take(line).transpose()).collect::<Outcome<Vec<_>>>()?;
        list.finish().map(|()| points.into_iter().map(|(_, point)| point).collect())
    }

    #[test]
    fn every_way_of_saving_two_points_gives_those_points() {
        for text in [
            "49.5 6.25\n-3 7 # home",
            "# my points\n49.5,6.25\n\n−3;7;\n,,\n",
            "lon,lat\n6.25,49.5\n7,-3",
            "# lon lat\n6.25 49.5\n7 -3",
            "# lon and lat are degrees\n49.5, 6.25\n-3,\t7",
            "X\tY\n6,25\t49,5\n7\t-3",
            "Survey of 2024\n\nname,Latitude (deg),x,Longitude (deg)\n\"Hill,\nnorth\",49.5,9,6.25\n5\" nail #2,-3,9,7,,",
            "Points\n\"49,5\",\"6,25\"\n\"-3\",\"7\"",
            "sep=;\nid;lat;lon;note\n1;49,5;6,25;a, b\n2;-3;7",
            "decimalLongitude,decimalLatitude\n6.25,49.5\n7,-3",
            "z lng lat\n1 6.25 49.5\n2 7 -3",
        ] {
            assert_eq!(read(text), Ok(vec![[49.5, 6.25], [-3.0, 7.0]]), "{text}");
        }
    }

    #[test]
    fn no_row_that_may_be_a_point_is_passed_over() {
        for (text, fault) in [
            ("lat,lon\n#N/A,6.2\n1,2", "line 2: `#N/A` is not a number"),
            ("#N/A,#N/A\n1,2", "line 1: `#N/A`"),
            ("1,2\n3,#REF!", "line 2: `#REF!`"),
            ("1,2\n#####,4", "line 2"),
            ("NaN NaN\n1 2", "line 1"),
            ("Hill,49.7,6.1\n1,2", "line 1: `Hill`"),
            ("1,2\n,\n3,4", "line 2: it is an empty row"),
            ("name,lat,lon\nA,,\nB,1,2", "line 2: `` is not a number"),
            ("name,lat,lon\nA,49,7,6,1", "line 2: it has 5 columns"),
            ("name lat lon\nBig Hill 1 2", "line 2: it has 4 columns"),
            ("name,lat,lon\n\"A,1,2\nB,3,4", "line 2: a quote is not closed"),
            ("start lat,start lon,end lat,end lon\n1,2,3,4", "line 1: it names more than one"),
            ("1,2\n#BEZUG!,4", "line 2: `#BEZUG!`"),
            ("1\t2\n\t\n3\t4", "line 2: it is an empty row"),
            ("id,lat,lon\n#1,1,2", "line 2: it starts as a comment does"),
            ("east,north\n6.1,49.7", "line 1: `east`"),
            ("49,7 6,1", "Decimals need a point"),
            ("only words", "line 1: `only`"),
        ] {
            assert!(read(text).is_err_and(|found| found.contains(fault)), "{text}: {:?}", read(text));
        }
    }
}
