"""The conclusions of Arditi, Michalski & Hirzel (2005), and the cause of each shortfall."""

from trophica.claims.finding import Conclusion, Finding

CONCLUSIONS = [
    Conclusion(
        "Assembled communities fall into two classes: super-efficient ones, which hold almost all "
        "the nutrient, and sub-efficient ones, which leave much of it in the soil.",
        ["two-classes", "fig3-sub", "fig3-super"],
    ),
    Conclusion(
        "Super-efficiency needs rheagogies, and comes more easily the stronger and commoner they "
        "are. The size of the species pool matters much less.",
        ["none-without", "no-super-plant", "fig4", "fig5c*", "richness-matters-less"],
    ),
    Conclusion(
        "Super-efficient communities are marked by positive rheagogies, and the others by negative "
        "ones, so some mutualistic interactions are necessary.",
        ["positive", "negative", "help-needed", "others-needed"],
    ),
    Conclusion(
        "Super-efficient communities are much richer in species than the others.",
        ["richness-super", "richness-ratio", "fig6-richest", "fig6-rich"],
    ),
    Conclusion(
        "Richness goes with the efficient use of nutrient, though it matters much less than "
        "rheagogies do.",
        ["richness-correlates", "richer-is-fuller", "richness-matters-less"],
    ),
]

FINDINGS = [
    Finding(
        "richness",
        "conclusion",
        title="In our reading of the algorithm, efficient communities are hardly richer than "
        "the others",
        said="Section 5 finds super-efficient communities five times as rich as the others, on "
        "average, with a small positive mean rheagogy. In Fig. 6 one pool gives up to 28 species, "
        "and all with more than 10 are super-efficient. Section 6 infers that the more species a "
        "community has, the more chance it has of being super-efficient, and offers this as one "
        "possible explanation of the link between diversity and nutrient use in the field. The "
        "abstract adds that richness matters much less than rheagogies.",
        found="Our reading adds two things to the text. Every plant has a link to the soil, and "
        "rheagogies act on those links too: the indices of Eq. 6 leave them out, but the soil "
        "could then never be drained. Solved accurately, both classes have one or two species as "
        "a rule, under either reading of $C_t$. Often the efficient community is one plant that "
        "helps itself, so its mean rheagogy is large. Efficiency is correlated with richness if "
        "empty islands count, as they do for the authors, but not if we choose to leave them out. "
        "That depends on self-help. With it knocked out, richer communities are much more often "
        "super-efficient, as the authors say, though still far short of 13 species. Denying some "
        "plants their soil link leaves them poor too. "
        "An integrator that mistakes a short step for equilibrium "
        "gives the printed richness and mean rheagogy of the efficient class, but we have not "
        "seen the authors' program, and that is only a hypothesis.",
        claims=[
            "richness-super",
            "richness-sd-super",
            "richness-sub",
            "richness-sd-sub",
            "richness-ratio",
            "mean-c-super",
            "mean-c-sd-super",
            "richer-is-fuller",
            "fig6-richest",
            "fig6-rich",
        ],
    ),
    Finding(
        "mutualism",
        "conclusion",
        title="In our reading, efficiency needs help but not mutualism: a plant can help itself",
        said="The abstract and Section 6 take the positive rheagogies of super-efficient "
        "communities to mean that some share of mutualistic interactions is necessary.",
        found="If mutualism is only a name for positive rheagogies, this holds. But Section 1 uses "
        "the word for help between species, and in about half of our efficient communities no "
        "plant's uptake has any. Section 2.3 lets a species modify its own links, and we apply "
        "that to a plant's link to the soil, which Eq. 6 does not index. This finding depends on "
        "that reading. If the authors' program had no such self-help, their statement would be "
        "true of it.",
        claims=["others-needed"],
    ),
    Finding(
        "sample",
        "not given",
        title="Section 5's share of efficient communities, and the negative rheagogies of the "
        "others, do not reproduce in the sample that we had to assume",
        said="Section 5 counts 1,013 super-efficient and 362 sub-efficient communities, with "
        "$C_t$ varying from 0.04 to 0.38 and $C_r$ from 0 to 1, and finds the mean realised "
        "rheagogy negative in the second class.",
        found="The paper does not say which combinations were run, or how it counts a community "
        "that has no rheagogy. We spread the runs over all 110 combinations, though 1,375 is also "
        "25 runs in each of 55. About half are then super-efficient. Leaving out those with no "
        "rheagogy gives the printed share, but neither choice gives a negative mean. But "
        "pooling hides a change of sign. Our runs with $C_r$ from 0.6 to 1 come near the "
        "printed share and have a negative mean, which is the printed one if runs with no "
        "rheagogy are left out. With $C_r$ from 0.1 to 0.4 it is positive. We "
        "made that split after the fact, and the paper says that $C_r$ ran from 0, so it is no "
        "reproduction. It does suggest that the sample may be the cause.",
        claims=["n-super", "n-sub", "mean-c-sub", "mean-c-sd-sub", "negative"],
        section="arditi-sample",
    ),
    Finding(
        "connectance",
        "slip",
        title="Section 4.2 gives $C_t$ two meanings",
        said="Its rule draws each possible link with probability $C_t$. The next paragraph says "
        "that $C_t$ from 0.04 to 0.38 is 10% to 100% of the possible links.",
        found="Both cannot be so. We follow the rule and report the other reading beside it. The "
        "two classes appear under both, and rich communities under neither.",
        claims=["sampling-rule"],
        section="arditi-connectance",
    ),
    Finding(
        "colonists",
        "not given",
        title="The number of colonists behind Fig. 2 is not printed",
        said="Section 3 says that if each colonist waits for equilibrium, the web has three "
        "species on average at the end of the simulation.",
        found="It does not say when the simulation ends. Our webs are a little smaller, and bear "
        "out the point that they are small.",
        claims=["fig2"],
    ),
    Finding(
        "images",
        "our copy",
        title="Our copy has no images of the figures",
        said="Figs. 2 to 6 plot the results of the simulations.",
        found="We check what their captions and the text say of them, and no plotted value.",
        claims=["plotted-values"],
    ),
]
