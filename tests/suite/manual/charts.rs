//! One chart of a report as an image that stands alone. In the report, its title and legend are part of the
//! page.

use regex::Regex;

/// In pixels, as are all sizes here.
const MARGIN: f64 = 12.0;
const LINE_HEIGHT: f64 = 22.0;
const SWATCH_WIDTH: f64 = 26.0;
const SWATCH_HEIGHT: f64 = 14.0;
const PANELS_ACROSS: usize = 2;
/// The renderer draws in units of a quarter of a pixel.
const UNITS_PER_PIXEL: f64 = 4.0;

/// An image that grows downwards.
#[derive(Default)]
struct Image {
    markup: String,
    width: f64,
    height: f64,
}

impl Image {
    /// `text` is already escaped, since it comes from the page.
    fn write(&mut self, left: f64, style: &str, text: &str) {
        let baseline = self.height + 15.0;
        self.markup += &format!("<text x=\"{left}\" y=\"{baseline}\" {style}>{text}</text>\n");
    }

    /// Puts a drawing at the foot of the image, and returns its width and height.
    fn draw(&mut self, left: f64, drawing: &str) -> [f64; 2] {
        let parts = captures(r#"<svg[^>]*viewBox="0 0 (\d+) (\d+)"[^>]*>(.*)</svg>"#, drawing).remove(0);
        let [width, height] = [0, 1].map(|side| parts[side].parse::<f64>().unwrap() / UNITS_PER_PIXEL);
        let place = format!("translate({left} {}) scale({})", self.height, 1.0 / UNITS_PER_PIXEL);
        // An image cannot show tooltips, which come last.
        let marks = parts[2].split("<g class=\"values\">").next().unwrap();
        self.markup += &format!("<g transform=\"{place}\">{marks}</g>\n");
        self.width = self.width.max(left + width);
        [width, height]
    }

    fn add_panels(&mut self, figure: &str) {
        let panels = captures(r#"(?:<h4>([^<]*)</h4>)?<div class="plot".*?(<svg.*?</svg>)"#, figure);
        for row in panels.chunks(PANELS_ACROSS) {
            let top = self.height;
            let mut left = 0.0;
            for panel in row {
                self.height = top;
                if !panel[0].is_empty() {
                    self.write(left, "font-size=\"13\"", &panel[0]);
                    self.height += LINE_HEIGHT;
                }
                let [width, height] = self.draw(left, &panel[1]);
                left += width + MARGIN;
                self.height += height + MARGIN;
            }
        }
    }

    fn add_legend(&mut self, figure: &str) {
        for entry in captures(r"<li><span[^>]*>(<svg.*?</svg>)\s*</span><bdi>([^<]*)</bdi>", figure) {
            self.write(SWATCH_WIDTH + 8.0, "font-size=\"13\"", &entry[1]);
            let gap = (LINE_HEIGHT - SWATCH_HEIGHT) / 2.0;
            self.height += gap;
            self.draw(0.0, &entry[0]);
            self.height += LINE_HEIGHT - gap;
        }
    }

    fn finish(self) -> String {
        let width = self.width + 2.0 * MARGIN;
        let height = self.height + 2.0 * MARGIN;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"sans-serif\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n\
             <g transform=\"translate({MARGIN} {MARGIN})\">\n{}</g>\n</svg>\n",
            self.markup
        )
    }
}

/// For each match of the pattern, the text of each of its groups.
fn captures(pattern: &str, text: &str) -> Vec<Vec<String>> {
    let mut matches = Vec::new();
    for found in Regex::new(&format!("(?s){pattern}")).unwrap().captures_iter(text) {
        let groups = found.iter().skip(1).map(|group| group.map_or("", |group| group.as_str()));
        matches.push(groups.map(str::to_owned).collect());
    }
    matches
}

pub fn image(report: &str, title: &str) -> Result<String, String> {
    let figures = captures(r"<figure[^>]*><figcaption><h3>([^<]*)</h3>(.*?)</figure>", report);
    let Some(figure) = figures.iter().find(|figure| figure[0] == title) else {
        let titles: Vec<&String> = figures.iter().map(|figure| &figure[0]).collect();
        return Err(format!("the report has no chart called {title:?}; it has {titles:?}"));
    };
    let mut image = Image::default();
    image.write(0.0, "font-size=\"14\" font-weight=\"bold\"", title);
    image.height += LINE_HEIGHT;
    image.add_panels(&figure[1]);
    image.add_legend(&figure[1]);
    Ok(image.finish())
}
