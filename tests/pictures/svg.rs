//! Reading a plot back.

pub type Point = [f64; 2];

/// The subpaths of a path of straight lines, in shares of a panel of this size.
pub fn subpaths(path: &str, [width, height]: Point) -> Vec<Vec<Point>> {
    let point = |text: &str| {
        let (x, y) = text.trim_end_matches('Z').split_once(' ').unwrap();
        [x.parse::<f64>().unwrap() / width, 1.0 - y.parse::<f64>().unwrap() / height]
    };
    path.split('M').skip(1).map(|subpath| subpath.split('L').map(point).collect()).collect()
}

/// The total length of some segments, without those that lie wholly beyond one side of the panel.
pub fn length(segments: &[Vec<Point>]) -> f64 {
    let is_beyond = |ends: &[Point], axis: usize| {
        ends.iter().all(|end| (end[axis] - 0.5).abs() > 0.549 && end[axis] == ends[0][axis])
    };
    let shown = segments.iter().filter(|ends| !is_beyond(ends, 0) && !is_beyond(ends, 1));
    shown.map(|ends| (ends[0][0] - ends[1][0]).hypot(ends[0][1] - ends[1][1])).sum()
}

/// All text in a well-formed SVG.
pub fn texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    document
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .filter_map(|node| node.text().map(str::to_owned))
        .collect()
}

/// One location's panel, in shares of its width and height.
pub struct Panel {
    /// The class of each shape, whether it is dashed, and its subpaths. A dot has one with one point.
    shapes: Vec<(String, bool, Vec<Vec<Point>>)>,
}

impl Panel {
    pub fn of(svg: &str, location: &str) -> Self {
        let document = roxmltree::Document::parse(svg).unwrap();
        let panel = document.descendants().find(|node| node.attribute("data-location") == Some(location)).unwrap();
        let size = ["width", "height"].map(|name| panel.attribute(name).unwrap().parse().unwrap());
        let shape = |node: roxmltree::Node<'_, '_>| {
            let centre = || Some(format!("M{} {}", node.attribute("cx")?, node.attribute("cy")?));
            let (class, path) = (node.attribute("class")?, node.attribute("d").map(str::to_owned).or_else(centre)?);
            Some((class.to_owned(), node.has_attribute("stroke-dasharray"), subpaths(&path, size)))
        };
        Self { shapes: panel.descendants().filter_map(shape).collect() }
    }

    fn parts(&self, class: &str) -> impl Iterator<Item = &Vec<Point>> {
        self.shapes.iter().filter(move |shape| shape.0 == class).flat_map(|shape| &shape.2)
    }

    pub fn segments(&self, class: &str) -> Vec<Vec<Point>> {
        self.parts(class).filter(|part| part.len() == 2).cloned().collect()
    }

    pub fn dots(&self, class: &str) -> Vec<Point> {
        self.parts(class)
            .filter(|part| part.len() == 1)
            .map(|part| part[0].map(|share| (share * 1e3).round() / 1e3))
            .collect()
    }

    pub fn is_dashed(&self, class: &str) -> bool {
        self.shapes.iter().any(|shape| shape.0 == class && shape.1)
    }

    /// The kinds whose areas hold a point, from the bottom up.
    pub fn kinds_at(&self, [x, y]: Point) -> Vec<&str> {
        let holds = |polygon: &Vec<Point>| {
            let mut sides = polygon.iter().zip(polygon.iter().cycle().skip(1));
            sides.all(|(a, b)| (b[0] - a[0]) * (y - a[1]) >= (b[1] - a[1]) * (x - a[0]))
        };
        let areas = self.shapes.iter().filter_map(|shape| Some((shape.0.strip_suffix(" area")?, &shape.2)));
        areas.filter(|area| area.1.iter().any(holds)).map(|area| area.0).collect()
    }
}
